"""The smallest design of a drive in each ratio band: of bare tooth counts, or with sound teeth.

For sound teeth, the searches run with a loss that no such teeth can beat. What they find is then
fitted, and gives way to the next design in line if it is not sound or will not turn. Where a drive
all but locks, the bound rules out too little, and a climb stands in for the walk.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain, groupby, pairwise
from typing import NamedTuple

import numpy as np

from kinematics.catalogue.appraisal import Appraiser
from kinematics.catalogue.band_rule import BANDS, BANDS_PER_SIGN, EDGES, bands_of
from kinematics.catalogue.climb import TRIED_BITS, BandBests, Climb, climb
from kinematics.catalogue.families import EXHAUSTIVE_LINKS
from kinematics.drive.topology import CENTRAL, DriveTopology
from kinematics.placement import UNPLACED, Floats, Integers
from kinematics.reducers.chain import narrowed
from kinematics.reducers.layout_search import LayoutSearch, evaluator_for
from kinematics.reducers.layouts import layouts_of
from kinematics.reducers.mesh_table import first_diameter
from kinematics.reducers.rules import ToothRules
from kinematics.reducers.walk import DIAMETER, EFFICIENCY, EITHER, RATIO, Found, Query
from kinematics.search.sweep import rising_sizes

# Trials for each set of three terminals. Fewer trains have few links, so those can afford more.
_TRIALS = {4: 1_500_000, 5: 1_500_000, 6: 1_500_000, 7: 500_000, 8: 140_000}
_FEWEST_TRIALS = 100_000
# Small steps, since every design of a step is listed, however many share a band.
_GROWTH = 1.08
# A run of bands is given up after this many batches of long walks that each find so few designs.
_MOST_FRUITLESS, _FEW = 16, 1000
# Shares of a climb's budget after which its best designs are kept, to fall back on.
# The rest of the budget pays for fitting them.
_STAGES = (0.04, 0.2, 0.7)
# A climb takes teeth to lose this much more than the bound, so that few of its finds lock.
_CLIMB_MARGIN = 1.15
_ROUNDING = 1e-9


class BandDesigns(NamedTuple):
    """One drive's designs, a row for each band that has one."""

    teeth: Integers
    diameter: Floats
    exhaustive: np.ndarray  # whether no design of its band is smaller


def band_designs(topologies: Sequence[DriveTopology], rules: ToothRules) -> list[BandDesigns]:
    """Each band's best design, for drives on the same three links of one train."""
    links = topologies[0].drive.train.links
    if links <= EXHAUSTIVE_LINKS:
        bests = _no_bests(topologies)
        for drive, topology in enumerate(topologies):
            own = BandBests._make(column[drive] for column in bests)
            for found in _open_steps(topology, rules, own):
                _keep_best(found, own)
    else:
        bests = climbed(topologies, rules, _trials_for(links))
    return _designs_of(bests, np.full(bests.diameter.shape, links <= EXHAUSTIVE_LINKS))


def sound_band_designs(appraisers: Sequence[Appraiser]) -> list[BandDesigns]:
    """Each band's smallest sound design, for drives on the same three links of one train."""
    topologies, rules = [one.topology for one in appraisers], appraisers[0].rules
    links, bests = topologies[0].drive.train.links, _no_bests(topologies)
    by_drive = [BandBests._make(part[n] for part in bests) for n in range(len(topologies))]
    given_up = np.full(bests.diameter.shape, links > EXHAUSTIVE_LINKS)
    if links <= EXHAUSTIVE_LINKS:
        for appraiser, own, unproved in zip(appraisers, by_drive, given_up, strict=True):
            for found in _open_steps(appraiser.topology, rules, own, unproved):
                _settle(appraiser, found.teeth, found.figures, own)
    if given_up.any():
        _climb(appraisers, by_drive, given_up)
    return _designs_of(bests, ~given_up)


def _trials_for(links: int) -> int:
    """The budget of a climb."""
    return _TRIALS.get(links, _FEWEST_TRIALS)


def _designs_of(bests: BandBests, exhaustive: np.ndarray) -> list[BandDesigns]:
    """The best designs of each drive, without the empty bands."""
    return [
        BandDesigns._make(column[size != UNPLACED] for column in (teeth, size, proved))
        for teeth, size, proved in zip(bests.teeth, bests.diameter, exhaustive, strict=True)
    ]


def _no_bests(topologies: Sequence[DriveTopology]) -> BandBests:
    """No design yet in any band."""
    shape = len(topologies), BANDS
    teeth = np.zeros((*shape, len(topologies[0].meshes), 2), np.int64)
    return BandBests(teeth, np.full(shape, UNPLACED), np.zeros(shape))


def climbed(topologies: Sequence[DriveTopology], rules: ToothRules, trials: int) -> BandBests:
    """The best designs that a climb finds in so many trials."""
    return _climb_stages(topologies, rules, [trials])[0]


def _climb_stages(
    topologies: Sequence[DriveTopology], rules: ToothRules, trials: Sequence[int]
) -> list[BandBests]:
    """The best designs of one climb, after each of these rising numbers of trials."""
    first, bests = topologies[0], _no_bests(topologies)
    gaps = [frozenset((first.pin_of[a], first.pin_of[b])) for a, b, _ in first.meshes]
    roles = [
        [first.terminals.index(link) for link in topology.terminals] for topology in topologies
    ]
    evaluator, stages = evaluator_for(first, rules), []
    state = Climb(
        terminals=np.array([topology.terminals for topology in topologies], np.int64),
        roles=np.array(roles, np.int64),
        gap=np.array([gaps.index(gap) for gap in gaps], np.int64),
        central=evaluator.geometry.pin[:, 0] == CENTRAL,
        spread=evaluator.geometry.spread,
        fewest_teeth=rules.teeth[0],
        most_teeth=rules.teeth[-1],
        random=np.ones(1, np.uint64),
        filled=np.zeros(1 + bests.diameter.size, np.int64),
        teeth=np.zeros((len(gaps), 2), np.int64),
        modules=np.ones(len(gaps)),
        speeds=np.zeros(3, np.int64),
        bands=np.zeros(len(topologies), np.int64),
        tried=np.zeros(1 << TRIED_BITS, np.uint64),
    )
    for done, due in pairwise([0, *trials]):
        climb(state, evaluator, bests, due - done)
        stages.append(BandBests._make(column.copy() for column in bests))
    return stages


def _open_steps(
    topology: DriveTopology, rules: ToothRules, bests: BandBests, given_up: np.ndarray | None = None
) -> Iterator[Found]:
    """Every design of the bands that are still empty, in steps of rising diameter.

    The caller keeps what it likes in `bests`. A band is closed once a step has filled it. If there
    is a `given_up`, bands that take much work in vain are closed too, and marked in it.
    """
    searches = [LayoutSearch(layout, rules) for layout in layouts_of(topology)]
    most = np.inf if given_up is None else _MOST_FRUITLESS
    given_up = np.zeros(BANDS, np.bool_) if given_up is None else given_up
    fruitless = np.zeros(BANDS, np.int64)

    @cache  # most windows stay open for many steps
    def parts_of(low: float, high: float) -> list[tuple[LayoutSearch, Query]]:
        query = Query(*topology.terminals, low, high, 0.0, np.inf, 0.0, EITHER)
        return [(one, part) for one in searches for part in narrowed(one.layout, query, rules)]

    smallest = 0.0
    widest = topology.largest_diameter(rules.teeth[-1])
    for largest in rising_sizes(first_diameter(rules), widest, _GROWTH):
        for bands, low, high in _open_windows((bests.diameter == UNPLACED) & ~given_up):
            walks = (
                search.find(part._replace(smallest=smallest, largest=largest), largest)
                for search, part in parts_of(low, high)
            )
            filled = []
            for number, found in chain.from_iterable(map(enumerate, walks)):
                if len(found.teeth):
                    filled.append(found)
                if number and len(found.teeth) < _FEW:
                    fruitless[bands] += 1
                    if fruitless[bands].max() > most:
                        given_up[bands] = True
                        break
            if filled:
                yield _joined(filled)
        smallest = largest


def _joined(batches: Sequence[Found]) -> Found:
    return Found._make(np.concatenate(columns) for columns in zip(*batches, strict=True))


def _open_windows(is_open: np.ndarray) -> Iterator[tuple[np.ndarray, float, float]]:
    """Each run of open bands, with its least and greatest ratio."""
    for sign, first in ((1, 0), (-1, BANDS_PER_SIGN)):
        for wanted, run in groupby(range(BANDS_PER_SIGN), is_open[first:].__getitem__):
            if wanted:
                bands = np.array(list(run))
                low, high = sorted(sign * EDGES[[bands[0], bands[-1] + 1]])
                yield first + bands, float(low), float(high)


def _keep_best(found: Found, bests: BandBests) -> None:
    """The least diameter wins a band, then the highest efficiency, then the first found."""
    bands = bands_of(found.figures[:, RATIO].copy())
    size, kept = found.figures[:, DIAMETER], found.figures[:, EFFICIENCY].round(9)
    order = np.lexsort((-kept, size, bands))
    rows = order[np.unique(bands[order], return_index=True)[1]]
    old_size, old_kept = bests.diameter[bands[rows]], bests.efficiency[bands[rows]]
    rows = rows[(size[rows] < old_size) | ((size[rows] == old_size) & (kept[rows] > old_kept))]
    bests.teeth[bands[rows]] = found.teeth[rows]
    bests.diameter[bands[rows]], bests.efficiency[bands[rows]] = size[rows], kept[rows]


def _climb(appraisers: Sequence[Appraiser], bests: Sequence[BandBests], wanted: np.ndarray) -> None:
    """Fill the `wanted` bands that are empty, each with the last sound design that a climb held."""
    topologies, rules = [one.topology for one in appraisers], appraisers[0].rules
    model = rules.mesh_model._replace(sliding_loss=rules.mesh_model.sliding_loss * _CLIMB_MARGIN)
    trials = [round(share * _trials_for(topologies[0].drive.train.links)) for share in _STAGES]
    stages = _climb_stages(topologies, replace(rules, mesh_model=model), trials)
    for drive, (appraiser, own) in enumerate(zip(appraisers, bests, strict=True)):
        tried = np.full(own.diameter.shape, UNPLACED)
        for stage in reversed(stages):
            teeth, size = stage.teeth[drive], stage.diameter[drive]
            untried = (size != UNPLACED) & (size != tried)
            bands = np.flatnonzero(wanted[drive] & untried & (own.diameter == UNPLACED))
            if len(bands):
                sound = bands[appraiser.screen(teeth[bands])[0]]
                own.teeth[sound], own.diameter[sound] = teeth[sound], size[sound]
            tried = size


def _settle(appraiser: Appraiser, teeth: Integers, figures: Floats, bests: BandBests) -> None:
    """The least diameter wins a band, then the highest efficiency.

    Designs are fitted in that order, by the bound on their efficiency, while they could still win.
    """
    bands, size = bands_of(figures[:, RATIO].copy()), figures[:, DIAMETER]
    bound = figures[:, EFFICIENCY]
    waiting, batch = np.lexsort((-bound, size, bands)), 4
    while len(waiting):
        place = np.arange(len(waiting)) - np.searchsorted(bands[waiting], bands[waiting])
        now, waiting = waiting[place < batch], waiting[place >= batch]
        sound, kept = appraiser.screen(teeth[now])
        rows = now[sound]
        order = np.lexsort((-kept, size[rows], bands[rows]))
        firsts = order[np.unique(bands[rows][order], return_index=True)[1]]
        rows, kept = rows[firsts], kept[firsts]
        wins = _wins(bests, bands[rows], size[rows], kept)
        rows, won = rows[wins], bands[rows[wins]]
        bests.teeth[won], bests.diameter[won] = teeth[rows], size[rows]
        bests.efficiency[won] = kept[wins]
        waiting = waiting[_wins(bests, bands[waiting], size[waiting], bound[waiting] + _ROUNDING)]
        batch *= 4


def _wins(bests: BandBests, bands: Integers, size: Floats, kept: Floats) -> np.ndarray:
    least = bests.diameter[bands]
    return (size < least) | (size == least) & (kept > bests.efficiency[bands])
