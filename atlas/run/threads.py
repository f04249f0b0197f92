"""Map a function over shards of work, on local threads."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any, TypeVar

from atlas.progress import progress_bar

S = TypeVar("S")
R = TypeVar("R")

_POLL_SECONDS = 0.25


class Runner:
    """Runs shards on local threads. The kernels release the GIL, so threads use every core."""

    # Shards in flight for each thread: enough to hide the hand-over, few enough to bound memory.
    _backlog = 2
    is_local = True

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="gearatlas")

    def map(
        self,
        function: Callable[[S], R],
        shards: Iterable[S],
        *,
        label: str,
        total: float | None = None,
        weight: Callable[[S], float] = lambda _: 1,
        ordered: bool = False,
        news: Callable[[], str] = str,
    ) -> Iterator[tuple[S, R]]:
        """Yield each shard with its result: as they finish, or in their own order if `ordered`.

        Shards are drawn lazily, so a generator may put into later ones what earlier ones found.
        The progress bar adds each shard's `weight` up to `total`, which a generator must give.
        It also shows the `news`. For dask, `function`, the shards and the results must pickle.
        """
        if total is None:
            shards = list(shards)
            total = sum(weight(shard) for shard in shards)
        waiting = iter(shards)
        running: dict[Future[R], S] = {}
        try:
            with progress_bar(label, total, news) as advance:
                while True:
                    room = max(self._backlog * self.threads - len(running), 0)
                    for shard in islice(waiting, room):
                        running[self._submit(function, shard)] = shard
                    if not running:
                        return
                    watched = list(islice(running, 1 if ordered else None))
                    # The timeout keeps Ctrl-C alive on systems that do not interrupt a wait.
                    done, _ = wait(watched, _POLL_SECONDS, FIRST_COMPLETED)
                    if not done and news():
                        advance(0)  # a long shard may have news before it ends
                    for future in [future for future in watched if future in done]:
                        shard = running.pop(future)
                        result = self._result(future)
                        advance(weight(shard))
                        yield shard, result
                    self._check_health()
        finally:
            self._cancel(list(running))

    def portable(self, function: Callable[[S], R]) -> Callable[[S], R]:
        """A user's function, in a form that can travel to wherever the shards run."""
        return function

    def close(self) -> None:
        """Drop the shards that have not started. Those that have end in the background."""
        self._pool.shutdown(wait=False, cancel_futures=True)

    def _submit(self, function: Callable[[Any], R], shard: Any) -> Future[R]:
        return self._pool.submit(function, shard)

    def _result(self, future: Future[R]) -> R:
        return future.result()

    def _cancel(self, futures: list[Future[R]]) -> None:
        for future in futures:
            future.cancel()

    def _check_health(self) -> None:
        """Raise if waiting longer is useless. Local threads cannot vanish."""
