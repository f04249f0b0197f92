"""The longest gearbox searches, in this checkout and in the baseline release.

Run with `python -m benchmarks.throughput [CASE ...]`, in a git checkout on an idle machine. Both
are warm, and must list the same designs. `9g` runs only by its name, as it takes half an hour.
"""

import argparse
import json
from contextlib import suppress
from pathlib import Path
from resource import RUSAGE_CHILDREN, getrusage
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.baseline import Cost, cost_of, trees
from benchmarks.gearbox import CASES, EIGHT

REQUESTS = {
    "8hp70": EIGHT,
    "7-speed": "--speeds 7 --sets 3 --max-elements 5",
    "9g": CASES["9g"].options,
}
EARLY_SECONDS = 60
_WARM_SECONDS = 6  # in which each request reaches its last number of sets
_SAME = ("train", "merit", "other_placings")


def search(tree: Path, options: str, scratch: Path) -> tuple[Cost, dict[str, Any]]:
    """The cost and the JSON of a search that has no progress to resume from."""
    with TemporaryDirectory() as folder:
        out, checkpoint = Path(folder, "out.json"), Path(folder, "checkpoint")
        command = ["gearbox", *options.split(), "--json", "--checkpoint", str(checkpoint)]
        cost = cost_of(tree, command, scratch / f"kernels-{tree.name}", printed=out)
        return cost, json.loads(out.read_text(encoding="utf-8"))


def compare(both: dict[str, Path], options: str, scratch: Path) -> None:
    costs, lists = [], []
    for name, tree in both.items():
        with suppress(SystemExit):  # it only compiles, and may have no design yet
            search(tree, f"{options} --time-limit {_WARM_SECONDS}", scratch)
        cost, found = search(tree, options, scratch)
        print(f"  {name:9}{cost.wall:7.1f} s{cost.cpu:8.1f} s of CPU, complete {found['complete']}")
        costs.append(cost)
        lists.append([[design[key] for key in _SAME] for design in found["designs"]])
    old, new = costs
    print(f"  ratio    {new.wall / old.wall:7.2f}  {new.cpu / old.cpu:8.2f}")
    if lists[0] != lists[1]:
        raise SystemExit("the two list different designs")
    if new.wall > EARLY_SECONDS:
        early = search(both["checkout"], f"{options} --time-limit {EARLY_SECONDS}", scratch)[1]
        merits = [f"{design['merit']:.2f}" for design in early["designs"][:1]]
        print(f"  best merit after {EARLY_SECONDS} s: {merits}; at the end: {lists[1][0][1]:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(REQUESTS)}")
    cases = parser.parse_args().cases or ["8hp70", "7-speed"]
    if unknown := set(cases) - set(REQUESTS):
        parser.error(f"no case is called {min(unknown)}; there are {', '.join(REQUESTS)}")
    with trees() as both, TemporaryDirectory() as scratch:
        for case in cases:
            print(f"{case}: gearatlas gearbox {REQUESTS[case]}", flush=True)
            compare(both, REQUESTS[case], Path(scratch))
    print(f"peak memory of any run: {getrusage(RUSAGE_CHILDREN).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
