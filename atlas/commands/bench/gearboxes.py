"""The workloads of lever layouts."""

from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

import numpy as np

from atlas.commands.bench.timing import Workloads, one_by_one
from atlas.store.transmission_rows import layout_rows
from enumerate.levers.gears import blank_gears, levers_of
from enumerate.levers.ids import transmission_id
from enumerate.levers.layouts import LeverLayout, layout_masks
from enumerate.levers.shards import LayoutShard, layout_shards
from enumerate.levers.structures import Structure, structures
from kinematics.analysis.study import study
from kinematics.gearboxes.assigning.assign import assign, assigner_for
from kinematics.gearboxes.bounds.demands import demands_of
from kinematics.gearboxes.bounds.windows import windows_for
from kinematics.gearboxes.matching.match import blank_workspace, matches_of
from kinematics.gearboxes.sieve.sift import any_target, blank_sieve, sift
from kinematics.gearboxes.spec import GearboxSpec
from kinematics.gearboxes.usable.sequences import usable_design

Layouts = list[tuple[Structure, np.ndarray]]

_THREE_SETS = (3, 5, 2)  # sets, elements and the fewest ratios
_RATIOS = ("-3.297", "4.696", "3.130", "2.104", "1.667", "1.285", "1", "0.839", "0.667")
_ZF = GearboxSpec(tuple(map(Fraction, _RATIOS)), Fraction(1, 200), sets=4, max_elements=5)
_REACH = 12.0  # of a lever's arms: about that of simple sets with the usual teeth
_BATCH = 64  # layouts of one structure


def listing() -> Workloads:
    """Some shards of the size. The baseline is handed a sample, and has nothing to search for."""

    def count(shard: LayoutShard) -> int:
        return sum(len(masks) for _, masks in shard.layouts())

    def name(layout: LeverLayout) -> None:
        transmission_id(layout.structure.members, [one[0] for one in layout.elements], range(3))

    own = [partial(count, shard) for shard in layout_shards(*_THREE_SETS)[::4]]
    return own, one_by_one(name, _sample())


def evaluating() -> Workloads:
    """A sample of `transmissions`. The baseline is handed the best designs to analyse."""
    designs = (usable_design(layout) for layout in _sample()[::5])
    boxes = [design.gearbox for design in designs if not isinstance(design, str)]
    analyses = one_by_one(lambda box: study(replace(box)), boxes)  # a copy has nothing cached
    return [lambda: len(layout_rows(_three_sets()))], analyses


def sifting() -> Workloads:
    """A sample of those with enough ratios, in every sector, for single swaps within 0.5%."""
    demands = demands_of(_ZF)
    windows = partial(windows_for, demands, float(_ZF.tolerance), _REACH, True)

    def by_sieve(structure: Structure, masks: np.ndarray) -> int:
        levers, served, own = levers_of(structure), any_target(len(masks)), windows()
        assign(levers, masks, assigner_for(own), served)
        left, served = masks[served.any(axis=1)], served[served.any(axis=1)]
        sift(levers, left, _sectors(left), served, own, blank_sieve(), np.ones(len(left), np.bool_))
        return len(masks)

    def by_matching(structure: Structure, masks: np.ndarray) -> int:
        work = blank_workspace(blank_gears(), demands, len(masks))
        matches_of(levers_of(structure), masks, _sectors(masks), windows(), work, lambda: False)
        return len(masks)

    layouts = _four_sets()
    own, plain = ([partial(way, *one) for one in layouts] for way in (by_sieve, by_matching))
    return own, plain


def _sectors(masks: np.ndarray) -> np.ndarray:
    return np.ones((len(masks), 3**_ZF.sets), np.bool_)


@cache
def _three_sets() -> Layouts:
    shard = layout_shards(*_THREE_SETS)[0]
    return [(structure, masks[::8].copy()) for structure, masks in shard.layouts()]


def _sample() -> list[LeverLayout]:
    return [LeverLayout(one, int(masks[len(masks) // 2])) for one, masks in _three_sets()]


def _four_sets() -> Layouts:
    found, gears = [], blank_gears()
    for structure in [one for one in structures(_ZF.sets) if one.engaged == 3][::40]:
        masks = layout_masks(levers_of(structure), _ZF.max_elements, len(_RATIOS), (0, 1), gears)
        if len(masks):
            found.append((structure, masks[:: 1 + len(masks) // _BATCH].copy()))
    return found
