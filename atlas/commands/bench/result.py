"""The result of `bench`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from atlas.commands.bench.kernels import RELEASED
from atlas.result import Block, DataFrame, Paragraph, Result, Table, data_frame

_FAIRNESS = (
    'A baseline that says "only" does less than its kernel, so Times understates the gain. One that'
    ' says "more" does work that the kernel leaves to a later step, so Times may overstate it.'
)


class KernelRate(NamedTuple):
    """One row. Every rate is of its `unit`."""

    work: str
    unit: str
    per_second: float  # on all the threads
    one_thread_per_second: float
    thread_gain: float
    baseline: str
    baseline_per_second: float  # on one thread
    times_baseline: float  # of one thread


class Change(NamedTuple):
    """A row's saved rates, and the present ones over them. None is what the file lacks."""

    work: str
    saved_per_second: float | None
    times_saved: float | None
    saved_one_thread_per_second: float | None
    one_thread_times_saved: float | None


class Comparison(NamedTuple):
    """A saved run beside this one."""

    file: str | None
    threads: int
    machine: str
    kernels: tuple[Change, ...]
    unmatched: tuple[str, ...]  # saved rows whose work this run did not do


@dataclass(frozen=True)
class BenchResult(Result):
    """Rates for all the threads together, with the kernels already compiled.

    Attributes
    ----------
    trains_per_second : float
        Valid 10-link trains enumerated.
    evaluations_per_second : float
        Designs whose speeds, torques and efficiency are found.
    tooth_sets_per_second : float
        Wolfrom tooth sets that the search rules in or out.
    threads : int
        The threads that were used.
    seconds : float
        The time that was asked for each measure on all the threads.
    machine : str
        The system, and the versions of Python and numba.
    kernels : tuple
        A row for each kernel, with its `work`, `unit`, `per_second`, `one_thread_per_second`,
        `thread_gain`, `baseline`, `baseline_per_second` and `times_baseline`. The last two are for
        one thread.
    comparison : named tuple or None
        With `compare`, the saved run's `file`, `threads` and `machine`, and the names of its
        `unmatched` rows. Each of its `kernels` has `work`, `saved_per_second`, `times_saved`,
        `saved_one_thread_per_second` and `one_thread_times_saved`, or None for what was not saved.
    """

    trains_per_second: float
    evaluations_per_second: float
    tooth_sets_per_second: float
    threads: int
    seconds: float
    machine: str
    kernels: tuple[KernelRate, ...] = ()
    comparison: Comparison | None = None

    @property
    def rates(self) -> dict[str, float]:
        """The first three rates, each by the name of what it counts."""
        return {work: getattr(self, key) for work, key in RELEASED.items()}

    def to_frame(self) -> DataFrame:
        frame = data_frame(self.kernels, KernelRate._fields)
        frame.insert(1, "per_second", frame.pop("per_second"))
        if self.comparison is None:
            return frame
        changes = data_frame(self.comparison.kernels, Change._fields)
        return frame.join(changes.drop(columns="work").astype(float))

    def blocks(self) -> Iterator[Block]:
        rates = [
            (row.work, row.unit, _rate(row.per_second), _times(row.thread_gain))
            for row in self.kernels
        ]
        yield Table("", ("Work", "Each is", "Per second", "Thread gain"), rates, left=2)
        baselines = [
            (
                row.work,
                row.baseline,
                _rate(row.baseline_per_second),
                _rate(row.one_thread_per_second),
                _times(row.times_baseline),
            )
            for row in self.kernels
        ]
        header = "Work", "Baseline", "Its rate", "The kernel's", "Times"
        yield Table("On one thread, per second", header, baselines, left=2)
        yield Paragraph(_FAIRNESS)
        if self.comparison:
            yield from self._compared(self.comparison)
        yield self._caption()

    def _compared(self, saved: Comparison) -> Iterator[Block]:
        rows = [
            (
                row.work,
                _rate(change.saved_per_second),
                _rate(row.per_second),
                _times(change.times_saved),
                _times(change.one_thread_times_saved),
            )
            for row, change in zip(self.kernels, saved.kernels, strict=True)
        ]
        header = "Work", "Saved", "Now", "Times", "On one thread"
        yield Table(f"Beside {saved.file or 'the saved run'}, per second", header, rows)
        if saved.unmatched:
            yield Paragraph(f"Not compared, as the work differs: {', '.join(saved.unmatched)}.")
        yield Paragraph(f"Threads when saved: {saved.threads}. {saved.machine}")

    def _caption(self) -> str:
        return f"Threads: {self.threads}. {self.machine}"


def _rate(rate: float | None) -> str:
    return "-" if rate is None else f"{rate:,.0f}" if rate >= 100 else f"{rate:.3g}"


def _times(factor: float | None) -> str:
    return "-" if factor is None else f"{factor:,.{0 if factor >= 10 else 2}f} x"
