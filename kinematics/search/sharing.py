"""Let idle threads take a share of a long batch."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import TypeVar

T = TypeVar("T")
_FEWEST_ROWS, _MOST_SHARES = 100, 8


def in_shares(pool: Executor | None, work: Callable[[slice], T], rows: int) -> list[T]:
    """The results of `work` on slices that cover the rows, in order.

    The pool's own threads may call this: the caller does every share that no other has begun, and
    so never waits for one that is only queued.

    >>> in_shares(None, lambda some: range(500)[some], 500)
    [range(0, 500)]
    """
    count = min(rows // _FEWEST_ROWS, _MOST_SHARES)
    if pool is None or count < 2:
        return [work(slice(rows))]
    shares = [slice(rows * n // count, rows * (n + 1) // count) for n in range(count)]
    futures = [pool.submit(work, share) for share in shares]
    own = {n: work(shares[n]) for n in reversed(range(count)) if futures[n].cancel()}
    return [own[n] if n in own else future.result() for n, future in enumerate(futures)]
