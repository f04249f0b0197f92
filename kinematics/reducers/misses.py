"""When nothing meets a spec: the designs that come nearest, and what excludes each."""

import math
from itertools import product
from typing import NamedTuple

from kinematics.mesh.involute import InvoluteModel
from kinematics.reducers.find import ReducersFound, find_reducers
from kinematics.reducers.limits import ANY_ERROR, LIMITS, SEVERAL
from kinematics.reducers.rules import ToothRules
from kinematics.reducers.spec import Reducer, ReducerSpec
from kinematics.search.deadline import Deadline
from kinematics.search.limit import Limit

_SECONDS_EACH = 1.5
_SECONDS_LIKELY = 4.0  # for a limit that has an option of its own, and so was most likely given
_MOST_IN_VAIN = 2  # searches that run out of time with nothing, after which one miss will do
_LEAST_SECONDS = 1.0  # for all together, so that even a search that ran out of time has a miss


class Miss(NamedTuple):
    """A design that meets everything but one limit."""

    limit: Limit[ReducerSpec]
    reducer: Reducer


def nearest_misses(spec: ReducerSpec, threads: int, seconds: float = math.inf) -> list[Miss]:
    """Lift each limit in turn, and keep the best design that a short search then finds.

    The searches share `seconds` between them.
    """
    deadline = Deadline(max(seconds, _LEAST_SECONDS))

    def best(eased: ReducerSpec, rank: str, later: int, most: float) -> ReducersFound:
        share = min(deadline.left / (later + 1), most)
        return find_reducers(eased, rank, 1, picks=False, threads=threads, seconds=share)

    easings = {limit: (spec.without(limit), limit.rank) for limit in LIMITS}
    likely = [easing for limit, easing in easings.items() if limit.reading]
    searches = [one for one in dict.fromkeys([*likely, *easings.values()]) if one[0] != spec]
    misses, in_vain = dict[Limit[ReducerSpec], Reducer](), 0
    for done, easing in enumerate(searches, 1):
        if misses and in_vain >= _MOST_IN_VAIN:
            break
        most = _SECONDS_LIKELY if easing in likely else _SECONDS_EACH
        found = best(*easing, len(searches) - done, most)
        in_vain += not (found.reducers or found.complete)
        for limit, reducer in product(LIMITS, found.reducers):
            is_lifted = easings[limit] == easing
            if is_lifted and (limit.is_to_blame is None or limit.is_to_blame(reducer, spec)):
                misses[limit] = reducer
    if misses:
        return [Miss(limit, misses[limit]) for limit in LIMITS if limit in misses]
    return [Miss(SEVERAL, one) for one in best(_unbound(spec), "error", 0, _SECONDS_EACH).reducers]


def _unbound(spec: ReducerSpec) -> ReducerSpec:
    return ReducerSpec(
        spec.ratio,
        ANY_ERROR,
        ToothRules(mesh_model=spec.rules.mesh_model),
        either_sign=spec.either_sign,
        least_efficiency=0,
        span=spec.span,
        model=spec.model and InvoluteModel(spec.model.friction),
    )
