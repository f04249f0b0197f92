"""Kernel: a budgeted search for small designs in every ratio band, for drives too large to exhaust.

It keeps the best design so far of each drive and band, and again and again alters one of those a
little. The drives share a train and three terminals, so one ratio gives those of all of them.
Its random numbers are its own and start from a fixed seed: the result never varies.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from enumerate.jit import inline_kernel, lean_entry
from enumerate.kernels.references import by_reference
from kinematics.catalogue.band_rule import BANDS, NO_BAND, band_of
from kinematics.compiled import ring_clears
from kinematics.drive.power import QUICK, efficiency, set_losses
from kinematics.drive.ratio import exact_ratio
from kinematics.mesh.model import ADDENDUM, MeshModel
from kinematics.placement import UNPLACED, Floats, Integers, gave_up
from kinematics.reducers.geometry import fit
from kinematics.reducers.mesh_table import SLACK
from kinematics.reducers.walk import DriveEvaluator

# Unsigned, since the compiler may assume that signed products never overflow.
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
TRIED_BITS = 15
_LARGEST_PRODUCT = 2.0**55  # leaves room to add up the terms of a ratio in 64 bits


class BandBests(NamedTuple):
    """The best design of each drive and band."""

    teeth: Integers  # by drive, band, mesh and end
    diameter: Floats  # by drive and band; UNPLACED while empty
    efficiency: Floats


@by_reference
class Climb(NamedTuple):
    """A climb's drives, limits and state."""

    terminals: Integers  # by drive: input, output and held link
    roles: Integers  # by drive: the places of those among the terminals of the evaluator's drive
    gap: Integers  # by mesh: meshes with one number span the same centre distance
    central: NDArray[np.bool_]  # by mesh: whether its first wheel is a sun or a ring
    spread: float  # the least pin circle for each unit of tip diameter
    fewest_teeth: int
    most_teeth: int
    random: NDArray[np.uint64]
    filled: Integers  # how many bands have a design, then which
    teeth: Integers
    modules: Floats
    speeds: Integers  # of the evaluator's terminals
    bands: Integers  # by drive
    tried: NDArray[np.uint64]  # hashes of teeth, each in the place that its high bits name


@lean_entry
def climb(state: Climb, evaluator: DriveEvaluator, bests: BandBests, trials: int) -> None:
    """Try this many sets of teeth, and keep those that beat the best so far."""
    teeth = state.teeth
    for _ in range(trials):
        if state.filled[0] == 0 or below(state.random, 8) == 0:
            _start_afresh(state)
        else:
            drive, band = divmod(state.filled[1 + below(state.random, state.filled[0])], BANDS)
            for mesh in range(len(teeth)):
                for end in range(2):
                    teeth[mesh, end] = bests.teeth[drive, band, mesh, end]
            for _ in range(1 + below(state.random, 3)):
                _alter(state)
        least = _least_diameter(state, evaluator.power.model)
        if least != UNPLACED and _might_win(state, evaluator, bests, least):
            _offer(state, evaluator, bests)


@inline_kernel
def below(random: NDArray[np.uint64], bound: int) -> int:
    """A random whole number under `bound`, from the high bits of a congruential generator."""
    random[0] = random[0] * _MULTIPLIER + _INCREMENT
    return int(np.int64(random[0]) >> 33 & 0x7FFFFFFF) * bound >> 31


@inline_kernel
def nudge(random: NDArray[np.uint64], size: int) -> int:
    """Mostly a few teeth more or fewer, now and then up to half as many."""
    step = 1 + below(random, 3 if below(random, 3) else size // 2 + 1)
    return step if below(random, 2) else -step


@inline_kernel
def _is_new(tried: NDArray[np.uint64], teeth: Integers, limit: float) -> bool:
    """False if these teeth were lately tried under this limit. They now count as tried."""
    mark = (np.float64(limit).view(np.uint64) ^ _INCREMENT) * _MULTIPLIER
    for mesh in range(len(teeth)):
        pair = (teeth[mesh, 0] & 0xFFFF) << 16 | teeth[mesh, 1] & 0xFFFF
        mark = (mark ^ np.uint64(pair)) * _MULTIPLIER
    place = mark >> np.uint64(64 - TRIED_BITS)
    known, tried[place] = tried[place], mark
    return known != mark


@inline_kernel
def _set_mesh(state: Climb, mesh: int, span: int, planet: int, ring: bool) -> None:
    """Give a mesh this span, and the planet wheel nearest to `planet` that can go with it."""
    if not ring:  # room for two wheels, or the first would turn negative and pass for a ring
        span = max(span, 2 * state.fewest_teeth)
    most = state.most_teeth - span if ring else span - state.fewest_teeth
    if state.central[mesh]:
        most = min(most, int(span / state.spread) - 2 * ADDENDUM)
    planet = max(min(planet, most, state.most_teeth), state.fewest_teeth)
    state.teeth[mesh, 0] = -span - planet if ring else span - planet
    state.teeth[mesh, 1] = planet


@inline_kernel
def _start_afresh(state: Climb) -> None:
    """Random teeth of any size. Wheels at their limits are common, as extreme ratios need them."""
    fewest = state.fewest_teeth
    extra = (2 * (state.most_teeth - fewest) >> below(state.random, 6)) + 2
    for gap in range(len(state.gap)):
        span = 2 * fewest + below(state.random, extra)
        for mesh in range(len(state.gap)):
            if state.gap[mesh] == gap:
                ring = state.central[mesh] and below(state.random, 2) == 0
                _set_mesh(state, mesh, span, below(state.random, 2 * span) - span // 2, ring)


@inline_kernel
def _alter(state: Climb) -> None:
    """Change one wheel, one centre distance, or a sun for a ring. Centre distances still agree."""
    teeth = state.teeth
    mesh, move = below(state.random, len(teeth)), below(state.random, 8)
    span, planet, ring = abs(teeth[mesh, 0] + teeth[mesh, 1]), teeth[mesh, 1], teeth[mesh, 0] < 0
    if move < 4:
        _move_gap(state, state.gap[mesh], span, max(span + nudge(state.random, span), 1))
        return
    if move == 4 and state.central[mesh]:
        ring = not ring
    else:
        planet += nudge(state.random, planet)
    _set_mesh(state, mesh, span, planet, ring)


@inline_kernel
def _move_gap(state: Climb, gap: int, old: int, new: int) -> None:
    """Give a gap a new span. Its meshes keep their proportions, or each one of its wheels."""
    to_scale = below(state.random, 2) == 0
    for mesh in range(len(state.teeth)):
        if state.gap[mesh] == gap:
            ring, planet = state.teeth[mesh, 0] < 0, state.teeth[mesh, 1]
            if to_scale:
                planet = (planet * new + below(state.random, old)) // old
            elif below(state.random, 2):
                planet += old - new if ring else new - old
            _set_mesh(state, mesh, new, planet, ring)


@inline_kernel
def _least_diameter(state: Climb, model: MeshModel) -> float:
    """A quick lower bound on the diameter, or UNPLACED if a wheel breaks the limits."""
    teeth, least, product = state.teeth, 0, 1.0
    for mesh in range(len(teeth)):
        first, planet = teeth[mesh, 0], teeth[mesh, 1]
        if abs(first) < state.fewest_teeth or max(abs(first), planet) > state.most_teeth:
            return UNPLACED
        if first < 0 and not ring_clears(model, first, planet):
            return UNPLACED
        if state.central[mesh]:
            least = max(least, abs(first + planet) + planet)
        elif first < 0:
            return UNPLACED
        product *= max(abs(first), planet)
    return float(least) if product < _LARGEST_PRODUCT else UNPLACED


@inline_kernel
def _might_win(state: Climb, evaluator: DriveEvaluator, bests: BandBests, least: float) -> bool:
    """Find each drive's band, and whether any of their best designs is above the `least`."""
    speeds, roles, might = state.speeds, state.roles, False
    speeds[0], speeds[1] = exact_ratio(evaluator.terms, state.teeth)
    for drive in range(len(roles)):
        still = speeds[roles[drive, 2]]
        turned = speeds[roles[drive, 1]] - still
        ratio = (speeds[roles[drive, 0]] - still) / turned if turned else 0.0
        band = state.bands[drive] = band_of(ratio)
        might |= (band != NO_BAND) & (bests.diameter[drive, band] - 4 * SLACK >= least)
    return might


@inline_kernel
def _offer(state: Climb, evaluator: DriveEvaluator, bests: BandBests) -> None:
    """Let the teeth replace each best design that they beat."""
    largest = 0.0
    for drive in range(len(state.bands)):
        if state.bands[drive] != NO_BAND:
            largest = max(largest, bests.diameter[drive, state.bands[drive]] - 4 * SLACK)
    # The bests only get smaller, so the same teeth cannot win again, unless a placement that was
    # cut short gets further under a tighter limit.
    if not _is_new(state.tried, state.teeth, largest if gave_up(evaluator.geometry.pins) else 0.0):
        return
    diameter, _ = fit(evaluator.geometry, state.teeth, state.modules, largest)
    for drive in range(len(state.roles) if diameter != UNPLACED else 0):
        band = state.bands[drive]
        if band != NO_BAND and diameter < bests.diameter[drive, band] - SLACK:
            source, sink = state.terminals[drive, 0], state.terminals[drive, 1]
            held = state.terminals[drive, 2]
            set_losses(evaluator.power, state.teeth)
            forward = efficiency(evaluator.power, state.teeth, source, sink, held, QUICK)
            if forward > 0:
                _keep(state, bests, drive, band)
                bests.diameter[drive, band], bests.efficiency[drive, band] = diameter, forward


@inline_kernel
def _keep(state: Climb, bests: BandBests, drive: int, band: int) -> None:
    if bests.diameter[drive, band] == UNPLACED:
        state.filled[0] += 1
        state.filled[state.filled[0]] = drive * BANDS + band
    for mesh in range(len(state.teeth)):
        for end in range(2):
            bests.teeth[drive, band, mesh, end] = state.teeth[mesh, end]
