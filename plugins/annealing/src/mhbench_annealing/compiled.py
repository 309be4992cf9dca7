"""What a compiled search of an encoded problem needs: its moves, their prices, and the harness.

The problem's functions reach a kernel as arguments, so the kernel is compiled with them in it.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import mhbench
from mhbench.kernels import below, inline, new_stream

SWAP, SET, INSERT, REVERSE = range(4)
_SLICE = 0.005
"""The share of the budget that one call of a kernel takes, between two reports."""
_MOST_SAVING = 1000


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


def is_possible(run: mhbench.Run) -> bool:
    return run.offers(mhbench.Objective) and run.use(mhbench.Objective).function_is_compiled


def search(
    run: mhbench.Run,
    advance: Callable[..., None],
    settings: Callable[[], tuple[Any, ...]],
    unit: int = 1,
) -> None:
    """Search on from the best, by calls of a kernel that makes `count` evaluations:

        advance(function, delta, insert_delta, reverse_delta, data, walk, count, *settings())

    `count` is a multiple of `unit` while the budget allows. This ends early if a delta has led it
    astray, so that `Neighbourhood` can find the move at fault.
    """
    objective = run.use(mhbench.Objective)
    space, deltas = (
        objective.space,
        (objective.delta, objective.insert_delta, objective.reverse_delta),
    )
    if isinstance(space, mhbench.Permutation):
        priced, offered = SWAP, dict(zip((SWAP, INSERT, REVERSE), deltas, strict=True))
    elif getattr(space, "size", None) is None:
        priced, offered = SET, {SET: objective.delta, SWAP: None}
    else:
        priced, offered = SET, {SWAP: None}
    x, costs = np.array(run.best, np.int64), np.full(2, run.best_cost)
    choices = getattr(space, "choices", 2)
    walk = Walk(x, x.copy(), costs, None, priced, choices, new_stream(run.rng))

    def go_on(kinds: list[int], share: float) -> float:
        """Search for a share of the budget, and return the share that one move takes."""
        own, until = walk._replace(kinds=np.array(kinds)), run.progress + share
        count, pace = 1, 1.0
        while not run.done and (before := run.progress) < until:
            affordable = int(0.9 * (1 - before) / pace) + 1
            most = min(count * unit, affordable, run.evaluations_left - 1)
            advance(objective.function, *deltas, objective.data, own, most, *settings())
            run.count(most)
            if (believed := costs[1]) < run.best_cost or not most:
                cost, violation = objective.evaluate(walk.best)
                costs[1] = run.report(walk.best, math.inf if violation > 0 else cost)
            if not math.isclose(believed, costs[1], rel_tol=1e-9, abs_tol=1e-9):
                break
            spent = run.progress - before + 1e-9
            count, pace = int(count * min(4.0, _SLICE / spent)) + 1, spent / max(1, most)
        return pace

    kinds = list(offered)
    quick = [kind for kind in kinds if offered[kind] is not None]
    slow = [kind for kind in kinds if offered[kind] is None]
    if quick and slow and run.evaluations_left > 2**62:
        # Time is the only budget. Each kind gets as much of it as it would with no delta.
        saving = go_on(slow, 2 * _SLICE) / go_on(quick, 2 * _SLICE)
        kinds += quick * (round(min(saving, _MOST_SAVING)) - 1)
    go_on(kinds, math.inf)
