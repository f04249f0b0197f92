"""Find the reducers that best meet a spec, and pick a few of them.

A source lists tooth counts that could be listed, by bounds on their figures. The judge of the
spec's model works through them, most promising first, only while they could still be listed.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from kinematics.mesh.involute import InvoluteModel
from kinematics.rating.duty import SMALLEST, Duty
from kinematics.reducers.evaluator import Evaluator
from kinematics.reducers.layout_search import blank_found
from kinematics.reducers.ranking import SIZE, Entry, Ranking
from kinematics.reducers.rules import ToothRules
from kinematics.reducers.search import Advance, Search
from kinematics.reducers.series import Series
from kinematics.reducers.sets import series_layout
from kinematics.reducers.source import ReducerSource, Walk
from kinematics.reducers.spaces import space_for
from kinematics.reducers.spec import Reducer, ReducerSpec
from kinematics.search.deadline import Deadline

_ROOM_FOR_EFFICIENCY = 2  # times the smallest diameter, as ever larger wheels lose ever less


class ReducersFound(NamedTuple):
    """The best reducers, the picks, and whether no other in the space can displace any of them."""

    reducers: list[Reducer]
    picks: dict[str, Reducer]
    complete: bool


def find_reducers(
    spec: ReducerSpec,
    rank: str = "diameter",
    top: int = 10,
    per_group: Callable[[int], int] | int = 10,
    *,
    picks: bool = True,
    threads: int = 1,
    seconds: float = math.inf,
    each: float = 0.0,
    advance: Advance = lambda _: None,
) -> ReducersFound:
    """Search for at most `seconds`. The calls of `advance` add up to 1 at most.

    `per_group` may be a function of the number of kinds in the space. Only sound teeth have picks.
    The search leaves `each` seconds for every design on its list.
    """
    ranking, picks = Ranking(rank, sized=True), picks and spec.model is not None
    deadline = Deadline(seconds).sooner(lambda: each * ranking.count)
    with ThreadPoolExecutor(threads) as pool:
        search = Search(space_for(spec, deadline, pool), pool)
        try:
            most = per_group(search.space.kinds) if callable(per_group) else per_group
            ranking, share = search.ranking(rank, top, most), 0.5 if picks else 1.0
            # The picks come first: they give the list its first thresholds.
            simplest = _search_picks(search, ranking, advance) if picks else None
            is_empty = picks and not search.known and spec.duty is None
            listed = [] if is_empty else search.run(ranking, advance=lambda x: advance(share * x))
        finally:
            deadline.stop()  # so that Ctrl-C need not wait for the threads
            search.space.close()
    chosen = _picks(search, simplest) if picks and search.known else {}
    picked = {name: entry.reducer for name, entry in chosen.items()}
    return ReducersFound([entry.reducer for entry in listed], picked, search.complete)


def _search_picks(search: Search, listed: Ranking, advance: Advance) -> Entry | None:
    """Make the picks known, and return the simplest, which no ranking would give."""
    usual, sized = search.space.usual, search.spec.duty is not None
    series = [source for source in usual if type(source) is Series]
    simplest = _smallest_of_first(search, [[source] for source in series])
    by_size = listed if sized and listed.rank == "diameter" else search.ranking("diameter")
    by_mass = listed if listed.rank == "mass" else search.ranking("mass")
    # A sized search may run out of time on the layouts with the most designs, so those go last.
    quick = [source for source in usual if not source.is_vast]
    by_loss: Ranking | None = None
    for sources, share in [(quick, 0.1), (usual, 0.25)] if sized else [(usual, 0.0)]:
        if sized:
            for ranking in (by_size, by_mass):
                search.run(ranking, [source for source in sources if isinstance(source, Series)])
            # A walk prunes little by mass, so the one for the lightest serves the smallest as well.
            walks = [source for source in sources if type(source) is Walk]
            search.run(by_mass, walks, partial(_scaled, advance, share), partner=by_size)
            search.searched[by_size].update(walks)
            search.known += by_size.best
            search.run(by_mass, sources)
        # Too many designs of the family `other` come near for a search to end, but by modules.
        if found := search.run(by_size, sources if sized else None):
            by_loss = _by_efficiency(search, by_loss, found[0])
            search.run(by_loss, sources)
    if not found:
        return None
    advance(0.15)
    return simplest or _smallest_of_first(search, _with_fewer_links(usual, found[0])) or found[0]


def _scaled(advance: Advance, share: float, part: float) -> None:
    advance(share * part)


def _by_efficiency(search: Search, earlier: Ranking | None, smallest: Entry) -> Ranking:
    """The ranking for that pick. What an earlier one searched stays so, if its best still fits."""
    ranking = search.ranking("efficiency", room=_ROOM_FOR_EFFICIENCY * smallest.figures[SIZE])
    if earlier and earlier.best and earlier.best[0].figures[SIZE] <= ranking.room:
        search.searched[ranking] |= search.searched[earlier]
    return ranking


def _smallest_of_first(search: Search, groups: list[list[ReducerSource]]) -> Entry | None:
    """The smallest design of the first group of sources that has any."""
    runs = (search.run(search.ranking("diameter"), sources) for sources in groups)
    return next((found[0] for found in runs if found), None)


def _with_fewer_links(sources: list[ReducerSource], than: Entry) -> list[list[ReducerSource]]:
    """The sources with fewer links than a design, fewest first, but for plain sets in series."""
    by_links = defaultdict[int, list[ReducerSource]](list)
    for source in sources:
        if type(source) is not Series:
            by_links[source.links].append(source)
    most = than.reducer.layout.topology.drive.train.links
    return [by_links[links] for links in sorted(by_links) if links < most]


def _picks(search: Search, simplest: Entry | None) -> dict[str, Entry]:
    """Every pick, out of all the designs that were found."""

    def best(rank: str, room: float = math.inf) -> Entry:
        ranking = search.ranking(rank, room=room)
        for entry in search.known:
            ranking.add(entry)
        return ranking.best[0]

    smallest = best("diameter")
    return {
        "simplest": simplest or smallest,
        "smallest": smallest,
        "most_efficient": best("efficiency", _ROOM_FOR_EFFICIENCY * smallest.figures[SIZE]),
    } | ({} if search.spec.duty is None else {"lightest": best("mass")})


def load_kernels(spec: ReducerSpec, wait_for_fit: Callable[[], None] = lambda: None) -> None:
    """Run tiny searches, so that a first run's compilation does not use up the time limit."""
    _run_tiny_search(sound=False, sized=False)
    if spec.duty is not None:
        _load_size_bounds()
    if spec.model is not None:
        wait_for_fit()
        _run_tiny_search(sound=True, sized=spec.duty is not None)


@cache
def _load_size_bounds() -> None:
    evaluator = Evaluator(_tiny_spec(sound=True, sized=True))
    topology, teeth = series_layout((0,)).topology, np.array([[[12, 12], [-36, 12]]])
    found = blank_found(1, 2)._replace(teeth=teeth, modules=np.ones((1, 2)))
    found.planets[:] = 3
    evaluator.sized_bounds(topology, found, evaluator.loads(topology, teeth), SMALLEST)


@cache
def _run_tiny_search(sound: bool, sized: bool) -> None:
    find_reducers(_tiny_spec(sound, sized), "efficiency", picks=False)


def _tiny_spec(sound: bool, sized: bool) -> ReducerSpec:
    return ReducerSpec(
        Fraction(4),
        Fraction(1, 2),
        ToothRules(teeth=(12, 15, 36, 39)),
        families=frozenset({"single", "stepped"}),
        model=InvoluteModel() if sound else None,
        duty=Duty(1.0) if sized else None,
    )
