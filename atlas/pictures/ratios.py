"""How each ratio depends on the sets' basic ratios (Amaral 2000, Figs. 6.3 and 9.2)."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from atlas.pictures.blocks import gear_sets
from atlas.pictures.canvas import FAINT, INK, colour, literal, panels
from atlas.pictures.levers import levers
from atlas.pictures.palette import number
from atlas.pictures.scene import shortened, tint
from atlas.pictures.states import motions
from enumerate.errors import InputError
from kinematics.analysis.speeds import Motion
from kinematics.model import CASE, Gearbox, Wheel

Floats = NDArray[np.float64]

# Multiples of the true basic ratio at which the gearbox is solved: large primes miss the poles.
_SAMPLES = (Fraction(10007, 20011), Fraction(10009, 10007), Fraction(20021, 10037))
_MOST_PANELS = 12


class BasicRatio(NamedTuple):
    """The speed of link `other` over that of `wheel`, as the carrier sees them.

    It is in proportion to the teeth of `wheel` in the gearbox's mesh number `mesh`.
    """

    value: Fraction
    wheel: Wheel
    other: Wheel
    mesh: int

    @property
    def name(self) -> str:
        return literal(f"b, {shortened(self.wheel.name, 16)} to {shortened(self.other.name, 16)}")

    @property
    def sweep(self) -> Floats:
        size = abs(float(self.value))
        low, high = (min(0.04, size / 2), max(0.96, size)) if size < 1 else (size / 2, 1.5 * size)
        return np.sign(float(self.value)) * np.linspace(low, high, 401)


class _Case(NamedTuple):
    """One curve: a gear, or one of a lone set's six ways to run."""

    name: str
    input: str
    output: str
    engaged: tuple[str, ...]
    hold: tuple[str, ...]


def basic_ratios(box: Gearbox) -> list[BasicRatio]:
    """For each set, every central wheel against its first ring: `-sun / ring` for a simple set."""
    found = []
    for meshes in gear_sets(box):
        ends = [(w, mesh) for mesh in meshes for w in mesh.wheels if w.link not in box.group_of]
        if len(ends) < 2:
            continue
        other = next((wheel for wheel, _ in ends if wheel.internal), ends[-1][0])
        for lever, (wheel, mesh) in ((lever, end) for lever in levers(box, meshes) for end in ends):
            if wheel != other and {wheel.link, other.link, mesh.carrier} <= lever.keys():
                arms = [lever[end.link] - lever[mesh.carrier] for end in (other, wheel)]
                if all(arms):
                    found.append(
                        BasicRatio(arms[0] / arms[1], wheel, other, box.meshes.index(mesh))
                    )
    return found


def draw_ratio(box: Gearbox, *, ax: Axes | None = None, gear: str | None = None) -> Figure:
    """A panel for each basic ratio, the others being kept, and in it a curve for each gear."""
    basics, cases = _checked(box, gear)
    figure, axes = panels(ax, len(basics), (4.4, 3.7) if basics[1:] else (7.0, 4.6), box.name)
    actual = [_ratio(box, case, {}) for case in cases]
    low, high = min(0, *actual), max(0, *actual)
    for basic, panel in zip(basics, axes, strict=True):
        limits = (low - 0.7 * (high - low), high + 0.7 * (high - low))
        for index, (case, ratio) in enumerate(zip(cases, actual, strict=True)):
            samples = [_ratio(box, case, {basic: factor}) for factor in _SAMPLES]
            curve = _through(samples, basic.sweep / float(basic.value))
            # A curve is broken where it leaves the panel far behind, as it does at a pole.
            curve[abs(curve) > 3 * max(map(abs, limits))] = np.nan
            steps = np.diff(curve)
            curve[1:][steps * np.nansum(np.sign(steps)) < -1e-9] = np.nan
            label = literal(f"{shortened(case.name)}: {number(ratio)}")
            panel.plot(basic.sweep, curve, color=colour(index), label=label, gid=f"gear:{index}")
            panel.plot(float(basic.value), ratio, "o", color=colour(index), gid=f"actual:{index}")
        panel.axhline(0, color=INK, linewidth=0.6)
        panel.grid(color=FAINT, linewidth=0.5)
        panel.set(xlabel=f"{basic.name} (now {number(basic.value)})", ylabel="ratio", ylim=limits)
    curves = axes[0].lines[: 2 * len(cases) : 2]
    labels = [f" {curve.get_label()}" for curve in curves]
    if ax is None:
        figure.legend(curves, labels, loc="outside right center", frameon=False, fontsize=9)
    else:
        axes[0].legend(curves, labels, fontsize=7)
    return figure


def draw_surface(box: Gearbox, *, ax: Axes | None = None, gear: str | None = None) -> Figure:
    """For two sets: a map of each gear's ratio over both basic ratios."""
    basics, cases = _checked(box, gear)
    if len(basics) != 2:
        raise InputError(
            f"view: a surface needs two basic ratios, and this train has {len(basics)}"
        )
    first, second = basics
    figure, axes = panels(ax, len(cases), (3.7, 3.4), box.name)
    xs, ys = first.sweep[::2], second.sweep[::2]
    for case, panel in zip(cases, axes, strict=True):
        rows = [
            _through(
                [_ratio(box, case, {first: f, second: g}) for f in _SAMPLES],
                xs / float(first.value),
            )
            for g in _SAMPLES
        ]
        ratios, actual = _through(rows, ys[:, None] / float(second.value)), _ratio(box, case, {})
        known = np.append(ratios[np.isfinite(ratios)], actual)
        levels = sorted({float(f"{at:.3g}") for at in np.percentile(known, range(12, 90, 15))})
        if len(levels) > 1:
            # Masking the largest values keeps contours from piling up along a pole.
            inside = np.ma.masked_where(~(abs(ratios) <= 4 * max(map(abs, levels))), ratios)
            shades = [tint(colour(0), 0.05 + 0.07 * step) for step in range(len(levels) + 1)]
            panel.contourf(xs, ys, inside, levels, colors=shades, extend="both")
            lines = panel.contour(xs, ys, inside, levels, colors=INK, linewidths=0.6)
            panel.clabel(lines, fmt=number, fontsize=8)
        panel.plot(float(first.value), float(second.value), "o", color=colour(1), gid="actual")
        panel.set(
            xlabel=first.name,
            ylabel=second.name,
            xlim=sorted(xs[[0, -1]]),
            ylim=sorted(ys[[0, -1]]),
        )
        constant = "" if known.std() > 1e-9 else " everywhere"
        panel.set_title(
            literal(f"{shortened(case.name, 20)}: {number(actual)}{constant}"), fontsize=10
        )
    return figure


def _checked(box: Gearbox, gear: str | None) -> tuple[list[BasicRatio], list[_Case]]:
    basics, cases = basic_ratios(box), _cases(box, gear)
    cases = [case for case in cases if np.isfinite(_ratio(box, case, {}))]
    if not (basics and cases):
        raise InputError(
            "view: there is no ratio to plot; it needs one input that drives an output"
        )
    if len(basics) > _MOST_PANELS:
        raise InputError(f"view: {len(basics)} basic ratios are over the limit of {_MOST_PANELS}")
    return basics, cases


def _cases(box: Gearbox, gear: str | None) -> list[_Case]:
    central = [link for link in box.links if link not in box.group_of]
    if len(central) == 3 and CASE not in central and box.groups and not box.gears and not gear:
        return [
            _Case(f"{a} to {b}, {held} held", a, b, (), (held,))
            for a, b, held in permutations(central)
        ]
    if not (box.input and box.output):
        return []
    return [
        _Case(name if box.gears else "ratio", box.input, box.output, motion.engaged, box.hold)
        for name, motion in motions(replace(box, speeds={}), gear).items()
    ]


def _ratio(box: Gearbox, case: _Case, factors: dict[BasicRatio, Fraction]) -> float:
    """The ratio with some basic ratios multiplied, or NaN if the output is not driven."""
    meshes = list(box.meshes)
    for basic, factor in factors.items():
        mesh = meshes[basic.mesh]
        a, b = (
            replace(
                w, teeth=w.teeth * (factor.numerator if w == basic.wheel else factor.denominator)
            )
            for w in mesh.wheels
        )
        meshes[basic.mesh] = replace(mesh, a=a, b=b)
    motion = Motion(
        replace(box, meshes=tuple(meshes)), {case.input: Fraction(1)}, case.engaged, case.hold
    )
    speed = motion.speeds[case.output]
    return float(1 / speed) if speed and not motion.conflict else np.nan


def _through(samples: Sequence[float] | Sequence[Floats], factor: Floats) -> Floats:
    """A ratio is a Moebius function of any one basic ratio, so three values fix it."""
    (t1, t2, t3), (y1, y2, y3) = map(float, _SAMPLES), np.array(samples)
    above = (factor - t1) * (y2 - y1) * (y3 - y1) * (t3 - t2)
    below = (factor - t2) * (y2 - y1) * (t3 - t1) - (factor - t3) * (y3 - y1) * (t2 - t1)
    with np.errstate(all="ignore"):
        ratios = y1 + np.where(abs(y3 - y1) < 1e-12, 0.0, above / below)
    return np.where(np.isfinite(ratios), ratios, np.nan)
