"""Runs a compiled search of an encoded problem, a slice of the budget at a time."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

import mhbench
from mhbench.kernels import new_stream
from mhbench_annealing.moves import INSERT, REVERSE, SET, SWAP, Walk

_SLICE = 0.005
"""The share of the budget that one call of a kernel takes, between two reports."""
_GROWTH = 0.2
"""Nor does a call add more than this share to the evaluations, so the trace shows early gains."""
_MOST_SAVING = 1000
_UNLIMITED = 2**62
"""`run.evaluations_left` is above this if time is the only budget."""


def is_possible(run: mhbench.Run) -> bool:
    return run.offers(mhbench.Objective) and run.use(mhbench.Objective).function_is_compiled


def _kinds(objective: mhbench.Objective) -> dict[int, bool]:
    """The kinds of move that stay within the space, and whether each has a delta."""
    if isinstance(objective.space, mhbench.Permutation):
        deltas = {
            SWAP: objective.delta,
            INSERT: objective.insert_delta,
            REVERSE: objective.reverse_delta,
        }
    elif getattr(objective.space, "size", None) is None:
        deltas = {SET: objective.delta, SWAP: None}
    else:
        deltas = {SWAP: None}
    return {kind: delta is not None for kind, delta in deltas.items()}


class Search:
    """Searches on from the run's best solution, by calls of a kernel that makes `count` moves:

        advance(function, delta, insert_delta, reverse_delta, data, walk, count, *settings())

    `count` is a multiple of `unit` while the budget allows.
    """

    def __init__(
        self,
        run: mhbench.Run,
        advance: Callable[..., None],
        settings: Callable[[], tuple[Any, ...]],
        unit: int = 1,
    ) -> None:
        self._run, self._advance, self._settings, self._unit = run, advance, settings, unit
        self._objective, self._astray = run.use(mhbench.Objective), False
        space, x = self._objective.space, np.array(run.best, np.int64)
        priced = SWAP if isinstance(space, mhbench.Permutation) else SET
        choices, costs = getattr(space, "choices", 2), np.full(2, run.best_cost)
        self._walk = Walk(x, x.copy(), costs, None, priced, choices, new_stream(run.rng))

    def finish(self) -> None:
        """Use the budget, unless a delta leads it astray. `Neighbourhood` then finds the fault."""
        has_delta = _kinds(self._objective)
        kinds = list(has_delta)
        quick = [kind for kind in kinds if has_delta[kind]]
        slow = [kind for kind in kinds if not has_delta[kind]]
        if quick and slow and self._run.evaluations_left > _UNLIMITED:
            # Each kind gets as much of the time as it would with no delta.
            saving = self._go_on(slow, 2 * _SLICE) / self._go_on(quick, 2 * _SLICE)
            kinds += quick * (round(min(saving, _MOST_SAVING)) - 1)
        self._go_on(kinds, math.inf)

    def _go_on(self, kinds: list[int], share: float) -> float:
        """Search for a share of the budget, and return the share that one move takes."""
        run, walk = self._run, self._walk._replace(kinds=np.array(kinds))
        until, count, pace = run.progress + share, 1, 1.0
        while not (run.done or self._astray) and (before := run.progress) < until:
            count = min(count, 1 + int(_GROWTH * run.evaluations / self._unit))
            affordable = int(0.9 * (1 - before) / pace) + 1
            moves = min(count * self._unit, affordable, run.evaluations_left - 1)
            self._slice(walk, moves)
            spent = run.progress - before + 1e-9
            count, pace = int(count * min(4.0, _SLICE / spent)) + 1, spent / max(1, moves)
        return pace

    def _slice(self, walk: Walk, moves: int) -> None:
        """Call the kernel. The objective confirms a new best solution, which is then reported."""
        run, objective = self._run, self._objective
        deltas = objective.delta, objective.insert_delta, objective.reverse_delta
        self._advance(objective.function, *deltas, objective.data, walk, moves, *self._settings())
        run.count(moves)
        if (believed := walk.costs[1]) < run.best_cost or not moves:
            cost, violation = objective.evaluate(walk.best)
            walk.costs[1] = run.report(walk.best, math.inf if violation > 0 else cost)
        self._astray = not math.isclose(believed, walk.costs[1], rel_tol=1e-9, abs_tol=1e-9)
