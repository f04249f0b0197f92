"""Two coupled plain sets under a duty, as a series whose frame is the input or the output.

The sets share a free shaft and one terminal. Seen from that terminal they are in series, so their
ratios multiply, and each can be sized by itself. Without a duty a walk is quick enough.
"""

import math

import numpy as np

from kinematics.placement import Floats, Integers
from kinematics.reducers.evaluator import Evaluator
from kinematics.reducers.layouts import FAMILIES, ReducerLayout
from kinematics.reducers.series import Series
from kinematics.reducers.sets import ON_INPUT, ON_OUTPUT, Stages, shafts_at
from kinematics.reducers.source import Wanted
from kinematics.reducers.walk import EFFICIENCY


def coupled_sources(evaluator: Evaluator) -> list[Series]:
    """Those of the spec, or none if they must be walked: at ratio 1 nothing turns in the frame."""
    spec, (low, high) = evaluator.spec, evaluator.spec.window
    is_asked = "coupled" in spec.families and FAMILIES["coupled"] <= spec.max_links
    if not (is_asked and spec.duty) or spec.self_locking or low <= 1 <= high:
        return []
    return [Coupled(frame, evaluator) for frame in (ON_OUTPUT, ON_INPUT)]


class Coupled(Series):
    """The series loses at least its own share of the power that passes it, as the frame sees it."""

    def __init__(self, frame: int, evaluator: Evaluator) -> None:
        super().__init__(2, evaluator)
        self.frame = frame

    def holds(self, layout: ReducerLayout) -> bool:
        return layout.family == "coupled"

    def _passing(self, ratios: Floats) -> Floats:
        """That power over the output's, without losses."""
        shafts = shafts_at(self.frame, ratios)
        return np.abs(shafts.last_torque * shafts.last_speed * ratios)

    def _losses(self, stages: Stages, rows: Integers, wanted: Wanted) -> Floats:
        passing = self._passing(np.array([wanted.low, wanted.high])).min()
        # What one set loses, the other cannot lose again. Neither may lose more than this share.
        most = min(self._most_loss(wanted.efficiency) / passing, 1.0)
        return passing * (1 - most / 2) * (1 - _either_way(stages, rows))

    def _most_loss(self, efficiency: float) -> float:
        return 1 / efficiency - 1 + 1e-12 if efficiency > 0 else math.inf

    def _together(self, stages: Stages, picked: Integers) -> tuple[Integers, Floats]:
        top, bottom = stages.found.ratio[picked].prod(axis=1).T
        ends = (top, top - bottom) if self.frame == ON_INPUT else (bottom - top, bottom)
        lost = self._passing(ends[0] / ends[1]) * (1 - _either_way(stages, picked).prod(axis=1))
        return np.column_stack(ends), 1 / (1 + lost)


def _either_way(stages: Stages, rows: Integers) -> Floats:
    """The better of each stage's efficiencies, as the power may pass it backwards."""
    return np.maximum(stages.found.figures[rows, EFFICIENCY], stages.back_efficiencies[rows])
