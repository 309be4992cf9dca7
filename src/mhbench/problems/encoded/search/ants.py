"""Construction: a trail for each value at each place, or for each item of a subset."""

import math
from typing import Any, NamedTuple

import numpy as np

from mhbench.core.capabilities import Array, Construction
from mhbench.core.run import Run
from mhbench.kernels import below, choose, cpu_seconds, inline, kernel
from mhbench.problems.encoded import own
from mhbench.problems.encoded.moves import DISCRETE, PERMUTATION, SUBSET, Shape, shuffle
from mhbench.problems.encoded.pricing import Walker, evaluate
from mhbench.problems.encoded.program import Program
from mhbench.problems.encoded.search.walking import Walk


class Ant(NamedTuple):
    trails: Array
    visibility: Array
    order: Array
    options: Array
    weights: Array
    q0: float
    fade: float
    fade_to: float


@inline
def _assign(shape: Shape, walker: Walker, ant: Ant) -> None:
    """Fill the places in a random order. A permutation uses each value up."""
    left = len(ant.options)
    for row in ant.order:
        for option in range(left):
            choice = ant.options[option]
            ant.weights[option] = ant.trails[row, choice] * ant.visibility[row, choice]
        option = choose(walker.stream, ant.weights, left, ant.q0)
        choice = walker.x[row] = ant.options[option]
        ant.trails[row, choice] += ant.fade * (ant.fade_to - ant.trails[row, choice])
        left -= shape.kind == PERMUTATION
        other = left if shape.kind == PERMUTATION else below(walker.stream, left)
        ant.options[option], ant.options[other] = ant.options[other], choice


@inline
def _gather(
    shape: Shape, walker: Walker, instance: Any, ant: Ant, wanted: int, deadline: float
) -> None:
    """Add items that raise no violation, until there are as many as `wanted` and it is feasible."""
    x, items, count, even = walker.x, ant.order, 0, True
    for option in range(len(x)):
        x[option] = 0
        ant.weights[option] = ant.trails[0, items[option]] * ant.visibility[0, items[option]]
        even &= ant.weights[option] == ant.weights[0]
    violation = float(own.violation(walker.seen, instance)) if shape.size < 0 else 0.0
    for left in range(len(x), 0, -1):
        if count >= wanted and violation <= 0.0:
            break
        if (len(x) - left) % 64 == 63 and cpu_seconds() > deadline:
            if shape.size < 0:
                break
            even = True
        # The items are shuffled, so an even choice need not look at them all.
        option = left - 1 if even else choose(walker.stream, ant.weights, left, ant.q0)
        item = items[option]
        items[option], items[left - 1] = items[left - 1], item
        ant.weights[option], x[item] = ant.weights[left - 1], 1
        new_violation = float(own.violation(walker.seen, instance)) if shape.size < 0 else 0.0
        if new_violation > max(violation, 0.0) or (
            new_violation == violation > 0.0 and count >= wanted
        ):
            x[item] = 0
        else:
            violation, count = new_violation, count + 1
            ant.trails[0, item] += ant.fade * (ant.fade_to - ant.trails[0, item])


@kernel
def build_ants(
    shape: Shape,
    walker: Walker,
    instance: Any,
    ant: Ant,
    sizes: Array,
    solutions: Array,
    costs: Array,
    seconds: float,
) -> int:
    """Fill `solutions` and `costs`, and return how many there was time for."""
    deadline = cpu_seconds() + seconds
    for row in range(len(costs)):
        shuffle(ant.order, walker.stream)
        if shape.kind != SUBSET:
            _assign(shape, walker, ant)
        else:
            _gather(shape, walker, instance, ant, sizes[row], deadline)
        cost, violation = evaluate(walker, instance)
        costs[row] = cost if violation == 0.0 or cost != cost else np.inf
        for place in range(shape.length):
            solutions[row, place] = walker.x[place]
        if cost != cost or cpu_seconds() > deadline:
            return row + 1
    return len(costs)


class Ants(Construction):
    only_for_spaces = DISCRETE

    def __init__(self, program: Program, run: Run, visibility: str = "marginal") -> None:
        self._walk, self._run, self._subset = Walk(program, run), run, program.shape.kind == SUBSET
        self._shape = shape = program.shape
        # A subset's last trail belongs to no item, and pads the rows of `components`.
        self.shape = (1, shape.length + 1) if self._subset else (shape.length, shape.choices)
        self.decisions = shape.size if shape.size > 0 else shape.length
        options = shape.length if shape.kind == PERMUTATION else shape.choices
        self._order = np.arange(shape.length)
        self._options = run.rng.permutation(options) % shape.choices
        self._weights, self._beta = np.empty(max(shape.length, shape.choices)), math.nan

    def greedy(self) -> tuple[Array, float]:
        solutions, costs = self._build(np.ones(self.shape), self._sizes(1), 2.0, (1.0, 0.0, 0.0))
        return solutions[0], float(costs[0])

    def _sizes(self, ants: int) -> Array:
        """How many items to gather: about as many as the best subset has, or a random one."""
        shape, best, rng = self._shape, self._run.best, self._run.rng
        if not self._subset or shape.size >= 0:
            return np.full(ants, shape.size)
        if not isinstance(best, np.ndarray):
            return rng.binomial(shape.length, 0.5, size=ants)
        return int(best.sum()) + rng.integers(-1, 3, size=ants)

    def build(
        self,
        trails: Array,
        ants: int,
        *,
        beta: float = 2.0,
        q0: float = 0.0,
        fade: float = 0.0,
        fade_to: float = 0.0,
        within: Array | None = None,
    ) -> tuple[Array, Array]:
        if trails.shape != self.shape:
            raise ValueError(f"trails must have the shape {self.shape}")
        rule = float(q0), float(fade), float(fade_to)
        with self._run.using_trails(trails):
            return self._build(trails, self._sizes(ants), beta, rule)

    def _build(
        self, trails: Array, sizes: Array, beta: float, rule: tuple[float, float, float]
    ) -> tuple[Array, Array]:
        if beta != self._beta:
            self._beta, self._visibility = beta, self._walk.program.visibility**beta
        ant = Ant(trails, self._visibility, self._order, self._options, self._weights, *rule)
        solutions, costs = np.empty((len(sizes), len(self._order)), np.int64), np.empty(len(sizes))
        if self._walk.left:
            seconds = self._run.seconds_left
            built = self._walk.call(build_ants, ant, sizes, solutions, costs, seconds)
        else:
            built, solutions[:], costs[:] = len(costs), self._shape.random(self._run.rng), math.inf
        if built and math.isnan(costs[built - 1]):
            raise self._walk.fault()
        self._walk.recall.keep("build", solutions[:built], costs[:built].tolist())
        self._walk.settle(built)
        return solutions[:built], costs[:built]

    def components(self, solutions: Array) -> Array:
        places = np.arange(self._shape.length)
        if self._subset:
            return np.where(solutions > 0, places, len(places))
        return solutions + places * self._shape.choices
