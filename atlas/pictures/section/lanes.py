"""Route the nets of one gap: each gets one radial line, in an order that avoids crossings."""

from dataclasses import dataclass

from atlas.pictures.scene import Point

LANE = 0.36
_CLEARANCE = 0.2


@dataclass(frozen=True)
class Comb:
    """The heights at which a net meets the cuts on its left and right."""

    left: tuple[float, ...]
    right: tuple[float, ...]
    beyond: tuple[float, ...] = ()  # where its radial line goes on to, such as the housing

    @property
    def span(self) -> tuple[float, float]:
        heights = self.left + self.right + self.beyond
        return min(heights), max(heights)

    @property
    def straight(self) -> bool:
        return self.span[1] - self.span[0] < 0.005

    def covers(self, heights: tuple[float, ...]) -> int:
        low, high = self.span
        return sum(low - _CLEARANCE < height < high + _CLEARANCE for height in heights)


@dataclass(frozen=True)
class Gap:
    combs: list[Comb]
    lanes: list[int]  # -1 for a net with no radial line
    dodging: list[set[float]]  # each net's right-hand heights that another net still occupies

    @property
    def width(self) -> float:
        return LANE * (1 + max(self.lanes, default=-1) + any(self.dodging))

    def lines(self, index: int, left: float, start: float, right: float) -> list[list[Point]]:
        """One net's lines, between cuts at `left` and `right`, with the lanes from `start` on."""
        comb, lane = self.combs[index], self.lanes[index]
        x = start + LANE * (lane + 0.5) if lane >= 0 else start
        lines = [[(left, y), (x, y)] for y in comb.left]
        heights = [*comb.left, *comb.beyond]
        for y in comb.right:
            if y in self.dodging[index]:
                back, aside = start + self.width - LANE / 2, y + 1.2 * _CLEARANCE
                lines.append([(x, aside), (back, aside), (back, y), (right, y)])
                heights.append(aside)
            else:
                lines.append([(x, y), (right, y)])
                heights.append(y)
        if lane >= 0:
            lines.append([(x, min(heights)), (x, max(heights))])
        return lines


def route_gap(combs: list[Comb]) -> Gap:
    """Place the radial lines from left to right, always the one that crosses least."""
    lanes = [-1] * len(combs)
    dodging: list[set[float]] = [set() for _ in combs]
    waiting = [index for index, comb in enumerate(combs) if not comb.straight]

    def crossed(index: int) -> int:
        comb, others = combs[index], (combs[other] for other in waiting if other != index)
        return sum(comb.covers(other.left) + other.covers(comb.right) for other in others)

    while waiting:
        index = min(waiting, key=crossed)
        waiting.remove(index)
        comb = combs[index]
        beside = [
            lane
            for lane, other in zip(lanes, combs, strict=True)
            if comb.covers(other.span) or other.covers(comb.span)
        ]
        lanes[index] = 1 + max(beside)
        taken = [y for other in waiting for y in combs[other].left]
        dodging[index] = {y for y in comb.right if any(abs(y - at) < 0.1 for at in taken)}
    return Gap(combs, lanes, dodging)
