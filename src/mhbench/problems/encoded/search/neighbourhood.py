"""Random moves, for algorithms that choose among them in Python."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from mhbench.core.capabilities import Array, Neighbourhood
from mhbench.core.run import Run
from mhbench.kernels import choose, cpu_seconds, kernel
from mhbench.problems.encoded.moves import DISCRETE, NOTHING, SET, Shape, draw, make
from mhbench.problems.encoded.pricing import Walker, price
from mhbench.problems.encoded.program import Program
from mhbench.problems.encoded.search.ants import Ants
from mhbench.problems.encoded.search.cooling import next_look
from mhbench.problems.encoded.search.local_search import Search
from mhbench.problems.encoded.search.walking import Walk

_DRAWS = 100
"""A kind of move may have none to offer, as a swap in an empty subset. Then another is drawn.
At worst three draws in four fail, so wherever there is a move, this many find one."""


@kernel
def price_moves(
    shape: Shape,
    walker: Walker,
    instance: Any,
    kinds: Array,
    weights: Array,
    cost: float,
    calls: int,
    seconds: float,
    moves: Array,
    costs: Array,
) -> None:
    """Fill `moves`, and `costs` with what each would lead to, while calls and time last."""
    started, look = cpu_seconds(), 1.0
    for row in range(len(costs)):
        look = look if row < look else next_look(row, cpu_seconds() - started, seconds)
        if look < 0:
            return
        for _ in range(_DRAWS if walker.calls[0] < calls else 0):
            kind = kinds[choose(walker.stream, weights, len(kinds), 0.0)]
            move = draw(shape, walker.x, walker.stream, kind)
            if move[0] != NOTHING:
                moves[row, 0], moves[row, 1], moves[row, 2] = move
                new, violation = price(shape, walker, instance, move, cost, 0.0)
                costs[row] = new if violation == 0.0 or new != new else np.inf
                if new != new:
                    return
                break


class Moves(Neighbourhood):
    only_for_spaces = DISCRETE

    def __init__(self, program: Program, run: Run) -> None:
        self._walk, self._kinds = Walk(program, run), program.shape.moves()
        self._weights = 1 / program.effort(run)[self._kinds]  # So that each takes as long.
        self._ants, self._search, self._tries = Ants(program, run), Search(program, run), 0
        self._sampled = np.empty((0, 3), np.int64), np.empty(0)
        self._now = math.inf

    def start(self, solution: Array | None = None) -> float:
        if solution is None:
            ants, self._tries = self._ants, self._tries + 1
            solution, cost = (
                ants.greedy()
                if self._tries == 1
                else [x[0] for x in ants.build(np.ones(ants.shape), 1)]
            )
            found = (solution, cost) if cost < math.inf else self._search.improve(solution)
            self._walk.x[:], cost = found
            return self._arrive(cost)
        if spent := self._walk.if_spent(solution):
            self._walk.x[:], cost = spent
        else:
            cost = self._walk.cost(solution)
        self._walk.recall.keep("start", self._walk.x, [cost])
        return self._arrive(cost)

    def _arrive(self, cost: float) -> float:
        self._now, self._sampled = cost, (self._sampled[0][:0], self._sampled[1][:0])
        self._walk.settle(1)
        return cost

    def current(self) -> Array:
        if self._now < math.inf:
            self._walk.recall.keep("current", self._walk.x, [self._now])
        return self._walk.x.copy()

    def sample(self, count: int) -> tuple[Array, Array]:
        walk, moves, costs = self._walk, np.zeros((count, 3), np.int64), np.full(count, np.inf)
        moves[:, 0] = NOTHING
        walk.call(
            price_moves,
            self._kinds,
            self._weights,
            self._now,
            walk.left,
            walk.run.seconds_left,
            moves,
            costs,
        )
        if np.isnan(costs).any():
            raise walk.fault()
        if count and moves[-1, 0] == NOTHING and walk.left:
            walk.tally.unpriced += int((moves[:, 0] == NOTHING).sum())
        walk.settle(count)
        self._sampled = moves.copy(), costs
        return moves, costs - self._now if self._now < math.inf else np.full(count, np.inf)

    def apply(self, move: Array) -> float:
        kind, first, second = move.tolist()
        walk, (moves, costs) = self._walk, self._sampled
        make(walk.x, (kind, first, second))
        for believed in costs[(moves == move).all(axis=1) & (costs < math.inf)][:1]:
            cost, violation = walk.confirmed(float(believed), 0.0)
            return self._arrive(math.inf if violation > 0 else cost)
        return self._arrive(walk.cost())

    def touches(self, move: Array) -> Sequence[Hashable]:
        kind, *places = move.tolist()
        return places[:1] if kind == SET else places
