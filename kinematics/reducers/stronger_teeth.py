"""The further teeth that a sized design tries, besides its most efficient ones.

A size also depends on a planet's bore, a ring's shift and the contact that is left, so the teeth
that are merely strongest seldom give the least. The efficient teeth under stricter rules vary all
of these, and the sizing takes whichever rank best.
"""

from collections.abc import Callable, Sequence

import numpy as np

from kinematics.mesh.involute import InvoluteModel
from kinematics.mesh.lubricant import plastic
from kinematics.placement import Floats, Integers
from kinematics.rating.duty import Duty
from kinematics.reducers.fits import FitCache, Places, is_sound
from kinematics.reducers.layouts import ReducerLayout

_CONTACT_RATIOS = (1.2, 1.4, 1.6)
_THICKER_TIPS = ("tip_thickness", 0.58), ("tip_thickness", 0.75)
_MORE_CLEARANCE = ("root_clearance", 0.15), ("root_clearance", 0.25)
# Layouts with few designs try more contact ratios, each also with limits that lead to other shifts.
_FEW_DESIGNS = {
    "single": (
        tuple(step / 20 for step in range(21, 36)),
        (*_THICKER_TIPS, ("tip_thickness", 0.4), *_MORE_CLEARANCE),
    ),
    "stepped": ((*_CONTACT_RATIOS, 1.68), _THICKER_TIPS),
    "wolfrom": ((*_CONTACT_RATIOS, 1.68), _THICKER_TIPS),
}
_SEVERAL_SETS = ("two-stage", "three-stage", "coupled")
_RUNGS = tuple(round(1.3 + 0.035 * step, 3) for step in range(15))  # of the longest contact


def stronger_models(model: InvoluteModel, duty: Duty | None, family: str) -> list[InvoluteModel]:
    """Stricter rules, whose most efficient teeth may be stronger, or keep more contact."""
    if not (duty and model.shifts):
        return []
    own, (ratios, others) = model.limits, _FEW_DESIGNS.get(family, (_CONTACT_RATIOS, ()))
    limits = [own._replace(contact_ratio=one) for one in ratios if one > own.contact_ratio]
    limits += [
        rule._replace(**{name: value})
        for rule in (own, *limits)
        for name, value in others
        if value > getattr(own, name)
    ]
    return [*(model._replace(limits=one) for one in limits), model._replace(shifts=False)]


def contact_ladders(
    model: InvoluteModel, duty: Duty | None, family: str
) -> list[tuple[InvoluteModel, ...]]:
    """The rungs of each `LongestContact`. Plastic has them, as its allowances often set the module.

    More clearance leads to smaller shifts, and so to lighter wheels. Several plain sets go without
    it, as their search fits every set that there is under each rule.
    """
    if not (duty and model.shifts and plastic(duty.material)):
        return []
    own, roomy = model.limits, max(model.limits.root_clearance, _MORE_CLEARANCE[-1][1])
    clearances = {own.root_clearance} | (set() if family in _SEVERAL_SETS else {roomy})
    rungs = [own._replace(contact_ratio=one) for one in _RUNGS if one > own.contact_ratio]
    return [
        tuple(model._replace(limits=one._replace(root_clearance=clearance)) for one in rungs)
        for clearance in sorted(clearances)
        if rungs
    ]


class LongestContact(FitCache):
    """Gives each plain set, or else each design, the teeth of the highest rung that are sound."""

    def __init__(self, rungs: Sequence[FitCache]) -> None:
        super().__init__(rungs[0].model, rungs[0].kept)
        self._rungs = rungs

    def fit_alike(self, places: Places, planets: int, teeth: Integers) -> Floats:
        return self._highest(teeth, lambda rung, rows: rung.fit_alike(places, planets, teeth[rows]))

    def fit_designs(
        self, layout: ReducerLayout, planets: int, teeth: Integers, modules: Floats
    ) -> Floats:
        return self._highest(
            teeth, lambda rung, rows: rung.fit_designs(layout, planets, teeth[rows], modules[rows])
        )

    def _highest(self, teeth: Integers, fit: Callable[[FitCache, Integers], Floats]) -> Floats:
        """By bisection, as teeth that are sound on one rung are so on every lower one."""
        cut = np.full((*teeth.shape, 4), np.nan)
        waiting = [(np.arange(len(teeth)), 0, len(self._rungs))]
        for rows, low, high in waiting:
            if len(rows) and low < high:
                own = fit(self._rungs[middle := (low + high) // 2], rows)
                sound = is_sound(own)
                cut[rows[sound]] = own[sound]
                waiting += [(rows[sound], middle + 1, high), (rows[~sound], low, middle)]
        return cut
