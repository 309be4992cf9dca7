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
_SLICE = 0.002
"""The share of the budget that each kind of move takes at a turn, with a delta or without."""


class Walk(NamedTuple):
    x: Any
    best: Any
    costs: Any  # Of `x` and of `best`.
    kinds: Any  # The kinds of move to draw.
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
def price(function: Any, delta: Any, data: Any, walk: Walk, move: tuple[int, int, int]) -> float:
    """The cost after a move, which is infinite if it breaks a rule."""
    if delta is not None:
        return walk.costs[0] + delta(walk.x, data, move[1], move[2])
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
    """Have `advance(function, delta, data, walk, count, *settings())` search on from the best.

    Each call makes `count` evaluations, which is a multiple of `unit` while the budget allows. This
    ends early if a delta has led it astray, so that `Neighbourhood` can find the move at fault.
    """
    objective = run.use(mhbench.Objective)
    space, deltas = objective.space, {SET: objective.delta, SWAP: None}
    if isinstance(space, mhbench.Permutation):
        deltas = {
            REVERSE: objective.reverse_delta,
            INSERT: objective.insert_delta,
            SWAP: objective.delta,
        }
    elif getattr(space, "size", None) is not None:
        deltas = {SWAP: None}
    x, costs = np.array(run.best, np.int64), np.full(2, run.best_cost)
    choices = getattr(space, "choices", 2)
    walk = Walk(x, x.copy(), costs, np.array(list(deltas)), choices, new_stream(run.rng))
    # A kernel takes one delta, so each has its own turn. The kinds with none share a turn.
    turns = {delta: [k for k in deltas if deltas[k] is delta] for delta in deltas.values()}
    counts = dict.fromkeys(turns, 1)
    while not run.done:
        for delta, kinds in turns.items():
            before, most = run.progress, min(counts[delta] * unit, run.evaluations_left - 1)
            own = walk._replace(kinds=np.array(kinds))
            advance(objective.function, delta, objective.data, own, most, *settings())
            run.count(most)
            if (believed := costs[1]) < run.best_cost or not most:
                cost, violation = objective.evaluate(walk.best)
                costs[1] = run.report(walk.best, math.inf if violation > 0 else cost)
            if not math.isclose(believed, costs[1], rel_tol=1e-9, abs_tol=1e-9) or run.done:
                return
            growth = _SLICE * len(kinds) / (run.progress - before + 1e-9)
            counts[delta] = int(counts[delta] * min(4.0, growth)) + 1
