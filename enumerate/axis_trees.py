"""Every tree of links and axes, once.

Links and axes alternate along the tree and its leaves are links, so it has a single centre. A tree
is written from there as a word of brackets: each node is an opening bit (1), its branches from the
tallest down, and a closing bit (0). Equal branches have equal words.
"""

from functools import cache


def axis_trees(links: int) -> list[int]:
    """The words of all trees with this many links, in a fixed order.

    >>> [len(axis_trees(links)) for links in range(2, 9)]
    [1, 2, 4, 9, 22, 59, 165]
    """
    # The root is the centre when two of its branches reach the full height.
    return [word for height in range(1, links) for word in _trees(links, height, tallest=2)]


@cache
def _trees(links: int, height: int, tallest: int = 1) -> tuple[int, ...]:
    """Rooted trees with at least `tallest` branches of full height. Even heights are links."""
    if height == 0:
        return (0b10,) if links == 1 else ()
    below = links - (height % 2 == 0)
    return tuple(
        _joined(_joined(1, tall), short) << 1
        for share in range(1, below + 1)
        for count in range(tallest, share + 1)
        for tall in _row(share, height - 1, count, (1, 0))
        for short in _forests(below - share, height - 3)
    )


@cache
def _forests(links: int, height: int) -> tuple[int, ...]:
    """Rows of branches of this height or lower, in steps of two. The empty row is 0."""
    if links == 0:
        return (0,)
    if height < 0:
        return ()
    return _forests(links, height - 2) + tuple(
        _joined(tall, short)
        for share in range(1, links + 1)
        for count in range(1, share + 1)
        for tall in _row(share, height, count, (1, 0))
        for short in _forests(links - share, height - 2)
    )


@cache
def _row(links: int, height: int, count: int, least: tuple[int, int]) -> tuple[int, ...]:
    """Rows of `count` branches of one height, rising by (links, word) from `least`."""
    if count == 0:
        return (0,) if links == 0 else ()
    return tuple(
        _joined(word, rest)
        for size in range(least[0], links // count + 1)
        if count > 1 or size == links
        for word in _trees(size, height)
        if (size, word) >= least
        for rest in _row(links - size, height, count - 1, (size, word))
    )


def _joined(first: int, second: int) -> int:
    return first << second.bit_length() | second
