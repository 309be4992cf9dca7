"""The moves of a compiled search of an encoded problem, and their prices.

The problem's functions reach a kernel as arguments, so the kernel is compiled with them in it.
"""

import math
from typing import Any, NamedTuple

from mhbench.kernels import below, inline

SWAP, SET, INSERT, REVERSE = range(4)


class Walk(NamedTuple):
    x: Any
    best: Any
    costs: Any  # Of `x` and of `best`.
    kinds: Any  # The kinds of move to draw. One that is listed twice is drawn twice as often.
    priced: int  # The kind that `delta` prices.
    choices: int
    stream: Any


@inline
def draw(walk: Walk) -> tuple[int, int, int]:
    """A random move, as (kind, i, j), that changes `x` if one is soon found."""
    x, stream = walk.x, walk.stream
    kind, i = walk.kinds[below(stream, len(walk.kinds))], below(stream, len(x))
    if kind == SET:
        return kind, i, (x[i] + 1 + below(stream, walk.choices - 1)) % walk.choices
    j = (i + 1 + below(stream, len(x) - 1)) % len(x)
    for _ in range(5 * len(x)):
        if x[j] != x[i]:
            break
        j = (i + 1 + below(stream, len(x) - 1)) % len(x)
    return (kind, min(i, j), max(i, j)) if kind == REVERSE else (kind, i, j)


@inline
def make(x: Any, move: tuple[int, int, int]) -> tuple[int, int, int]:
    """Make the move, and return the one that undoes it."""
    (kind, i, j), held = move, x[move[1]]
    if kind == SET:
        x[i] = j
        return kind, i, held
    if kind == INSERT:
        step = 1 if i < j else -1
        for place in range(i, j, step):
            x[place] = x[place + step]
        x[j] = held
        return kind, j, i
    for offset in range((j - i + 1) // 2 if kind == REVERSE else 1):
        x[i + offset], x[j - offset] = x[j - offset], x[i + offset]
    return move


@inline
def price(
    function: Any, delta: Any, insert: Any, reverse: Any, data: Any, walk: Walk, move: Any
) -> float:
    """The cost after a move, which is infinite if it breaks a rule. Each delta may be None."""
    kind, i, j = move
    if delta is not None and kind == walk.priced:
        return walk.costs[0] + delta(walk.x, data, i, j)
    if insert is not None and kind == INSERT:
        return walk.costs[0] + insert(walk.x, data, i, j)
    if reverse is not None and kind == REVERSE:
        return walk.costs[0] + reverse(walk.x, data, i, j)
    back = make(walk.x, move)
    cost, violation = function(walk.x, data)
    make(walk.x, back)
    return math.inf if violation > 0 else cost


@inline
def take(walk: Walk, move: tuple[int, int, int], cost: float) -> None:
    make(walk.x, move)
    walk.costs[0] = cost
    if cost < walk.costs[1]:
        walk.costs[1] = cost
        for place in range(len(walk.x)):
            walk.best[place] = walk.x[place]
