"""Speed of the enumeration against nauty's geng and plain enumerators, in the same run.

    python -m benchmarks.enumeration [geng] [threads] [twelve] [plain] [kernels] [nine]

With no argument it runs all but `nine`, which compares the sets of 9-link trains with pynauty's.
Times are warm and include planning the shards. `geng` needs nauty's geng on the path.
"""

import re
import shutil
import subprocess
import sys
import time
from collections import defaultdict

import atlas
from benchmarks.build import run
from benchmarks.plain_enumerators import certificate, networkx_trains, pynauty_trains
from enumerate.columns import TrainColumns, drive_columns
from enumerate.drives import drives_of
from enumerate.generate import trains
from enumerate.ids import rotation_graph_id, train_id
from enumerate.shards import plan_shards, search_shard
from enumerate.species import species
from kinematics.ratio_formula import ratio_formulas

REPEATS = 3


def best_rate(work, repeats=REPEATS):
    """What `work` counts, a second, in its quickest run."""
    rates = []
    for _ in range(repeats):
        start = time.perf_counter()
        rates.append(work() / (time.perf_counter() - start))
    return max(rates)


def count_rate(links, threads=1):
    return best_rate(lambda: atlas.count(links, threads=threads).trains)


def show(name, rate, baseline):
    print(f"{name:44} {rate:13,.0f} a second {rate / baseline:10,.2f} x", flush=True)


def geng():
    program = shutil.which("nauty-geng") or shutil.which("geng")
    if not program:
        raise SystemExit("geng is not on the path: install the package nauty")

    def graphs():
        done = subprocess.run([program, "-u", "10"], capture_output=True, text=True, check=True)
        return int(re.search(r"(\d+) graphs generated", done.stderr)[1])

    baseline = best_rate(graphs)
    show("geng -u 10", baseline, baseline)
    for links in (10, 11):
        show(f"count, {links} links, one thread", count_rate(links), baseline)


def threads():
    baseline = count_rate(11)
    show("count, 11 links, one thread", baseline, baseline)
    show("count, 11 links, two threads", count_rate(11, threads=2), baseline)


def twelve():
    """Time and peak memory of the command, at one size and at about 15 times that."""
    for links in (11, 12):
        cost = run("count", "--links", links, "--threads", 2)
        print(
            f"gearatlas count --links {links} --threads 2: {cost.document['trains']:,} trains,"
            f" {cost.wall:.1f} s, {cost.cpu:.1f} s of CPU, peak {cost.peak / 1e6:.0f} MB"
        )


def plain():
    by_networkx = best_rate(lambda: sum(1 for _ in networkx_trains(6, 1)), repeats=1)
    by_pynauty = best_rate(lambda: sum(dof == 1 for dof, _ in pynauty_trains(8)), repeats=1)
    for name, links, baseline in (("networkx", 6, by_networkx), ("pynauty", 8, by_pynauty)):
        show(f"{name}, {links} links", baseline, baseline)
        show(f"count, {links} links, one thread", count_rate(links), baseline)


def kernels():
    """The columns of 9-link trains, from the kernels and from the plain Python functions."""
    [shard] = plan_shards(9, rows=10**6)
    packed = search_shard(shard)
    sample = list(map(TrainColumns(packed[::40].copy(), 1).train, range(len(packed[::40]))))

    def compiled_trains():
        columns = TrainColumns(packed.copy(), 1)
        columns.rotation_ids(), columns.species()
        return len(packed)

    def compiled_drives():
        drives = drive_columns(shard)
        ratio_formulas(drives.trains.circuits, drives.train_row, drives.terminals)
        return len(packed)

    def plain_trains():
        return len(
            [(train_id(train), rotation_graph_id(train), species(train)) for train in sample]
        )

    for name, slow, fast in (
        ("ids and species", plain_trains, compiled_trains),
        ("drives", lambda: len([drives_of(train) for train in sample]), compiled_drives),
    ):
        baseline = best_rate(slow)
        show(f"trains given {name}, Python", baseline, baseline)
        show(f"trains given {name}, kernels", best_rate(fast), baseline)


def nine():
    expected = defaultdict(list)
    for dof, train in pynauty_trains(9):
        expected[dof].append(certificate(9, *train))
    for dof in (1, 2, 3):
        found = [certificate(9, train.axes, train.meshes) for train in trains(9, dof)]
        if sorted(found) != sorted(expected[dof]):
            raise SystemExit(f"9 links, {dof} DOF: the sets differ")
        print(f"9 links, {dof} DOF: the same {len(found):,} trains as pynauty finds")


# `twelve` is first, since a child's peak memory starts from that of this process.
PARTS = {part.__name__: part for part in (twelve, geng, threads, plain, kernels, nine)}


def main(names):
    if not set(names) <= set(PARTS):
        raise SystemExit(__doc__)
    run("count", "--links", 4)  # compiles
    for name, part in PARTS.items():
        if name in names or (not names and part is not nine):
            part()


if __name__ == "__main__":
    main(sys.argv[1:])
