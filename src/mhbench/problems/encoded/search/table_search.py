"""Annealing and tabu search that read their deltas from a table. Each reading is an evaluation."""

import math
from typing import Any, NamedTuple

import numpy as np

from mhbench.core.capabilities import Array
from mhbench.kernels import below, cpu_seconds, inline, kernel, uniform
from mhbench.problems.encoded.moves import copy
from mhbench.problems.encoded.search.cooling import (
    TEMPERATURE,
    Stretch,
    accepts,
    corrected,
    next_look,
)
from mhbench.problems.encoded.search.interactions import Terms, fill, shift
from mhbench.problems.encoded.search.params import TABLE
from mhbench.problems.encoded.search.walking import Walk


class State(NamedTuple):
    x: Array
    best: Array
    lowest: Array  # One number: the sum of the terms at `best`.
    costs: Array  # Of each choice at each place, as `fill` sets them.
    scales: Array
    free_at: Array  # For each choice, the step until which it is tabu.
    stream: Array
    noise: float


@inline
def _set(terms: Terms, state: State, place: int, choice: int, total: float) -> float:
    """Make a move, and return the new sum of terms."""
    first = place * (len(state.costs) // len(state.x))
    old, new = first + state.x[place], first + choice
    total += state.costs[new] - state.costs[old]
    shift(terms, state.costs, old, -1.0)
    shift(terms, state.costs, new, 1.0)
    state.x[place] = choice
    if total < state.lowest[0] - state.noise:
        state.lowest[0] = total
        copy(state.x, state.best)
    return total


@kernel
def anneal_table(terms: Terms, state: State, stretch: Stretch) -> int:
    """Take the places in turn, which mixes faster than drawing them. Returns the moves tried."""
    x, costs, stream = state.x, state.costs, state.stream
    choices, total = len(costs) // len(x), fill(terms, x, costs)
    temperature = state.scales[TEMPERATURE]
    started, look, step, place = cpu_seconds(), 0.0, 0, below(stream, len(x))
    while step < stretch.moves and look >= 0:
        worsening, chances, block = 0.0, 0.0, min(stretch.block, stretch.moves - step)
        for _ in range(block):
            place = place + 1 if place + 1 < len(x) else 0
            held = x[np.uint64(place)]
            choice = 1 - held if choices == 2 else (held + 1 + below(stream, choices - 1)) % choices
            first = place * choices
            rise, accepted = costs[np.uint64(first + choice)] - costs[np.uint64(first + held)], True
            if rise > state.noise:
                accepted, chance = accepts(stream, rise, temperature)
                worsening, chances = worsening + 1, chances + chance
            if accepted:
                total = _set(terms, state, place, choice, total)
        step += block
        temperature = corrected(temperature, stretch, step, worsening, chances)
        look = look if step < look else next_look(step, cpu_seconds() - started, stretch.seconds)
    state.scales[TEMPERATURE] = temperature
    return step


@kernel
def search_table(terms: Terms, state: State, stretch: Stretch) -> int:
    """Tabu search, as in TabuCol (Hertz and de Werra, 1987; tenure after Galinier and Hao, 1999).

    It looks only at the places that could cost less than they do, as a node with a clash could.
    """
    x, costs, stream, free_at = state.x, state.costs, state.stream, state.free_at
    choices, total = len(costs) // len(x), fill(terms, x, costs)
    started, look, made, step = cpu_seconds(), 0.0, 0, 0
    longest = TABLE.tenure + uniform(stream) * TABLE.tenure_share * len(x)
    while made < stretch.moves and look >= 0:
        step, active, ties, least, chosen = step + 1, 0, 0, np.inf, (0, 0)
        for place in range(len(x)):
            first = place * choices
            held = costs[np.uint64(first + x[place])]
            if held <= terms.least[place]:
                continue
            active += 1
            for choice in range(choices):
                rise = costs[np.uint64(first + choice)] - held
                if rise > least + state.noise or choice == x[place]:
                    continue
                if free_at[first + choice] > step and total + rise >= state.lowest[0] - state.noise:
                    continue
                ties, least = 1 if rise < least - state.noise else ties + 1, min(least, rise)
                if ties == 1 or below(stream, ties) == 0:
                    chosen = place, choice
        made += max(1, active * (choices - 1))
        place, choice = chosen if ties else (below(stream, len(x)), below(stream, choices))
        tenure = below(stream, TABLE.tenure) + min(TABLE.tenure_a_place * active, longest)
        free_at[place * choices + x[place]] = step + 1 + int(tenure)
        total = _set(terms, state, place, choice, total)
        look = look if made < look else next_look(made, cpu_seconds() - started, stretch.seconds)
    for number in range(len(free_at)):
        free_at[number] = max(0, free_at[number] - step)
    return min(made, stretch.moves)


class TableMisled(Exception):
    """The objective has terms that the table lacks."""


class TableWalk:
    tabulated = True

    def __init__(self, walk: Walk, terms: Terms, search: Any, scales: Array, noise: float) -> None:
        """`search` is `anneal_table` or `search_table`."""
        self._walk, self._terms, self._search = walk, terms, search
        self.scales, self.best, self.best_cost = scales.copy(), walk.x.copy(), math.inf
        table = np.zeros(1), np.zeros(len(terms.alone)), self.scales
        free_at = np.zeros(len(terms.alone), np.int64)
        self._state = State(walk.x.copy(), self.best, *table, free_at, walk.stream, noise)

    def melted_share(self) -> float:
        state, span = self._state, self._walk.program.typical_cost - self.best_cost
        above_best = fill(self._terms, state.x, state.costs) - state.lowest[0]
        return above_best / span if span > 0 else 1.0

    def begin(self, solution: Array) -> None:
        state, self.best_cost = self._state, self._walk.cost(solution)
        state.x[:] = state.best[:] = solution
        state.lowest[0] = fill(self._terms, state.x, state.costs)

    def advance(self, stretch: Stretch) -> int:
        walk, before = self._walk, self._state.lowest[0]
        made = self._search(
            self._terms, self._state, stretch._replace(moves=min(stretch.moves, walk.left))
        )
        walk.charge(max(0, made))
        if gain := before - self._state.lowest[0]:
            believed, self.best_cost = self.best_cost - gain, walk.cost(self.best)
            if self.best_cost == math.inf or walk.strays(believed, self.best_cost):
                raise TableMisled
        return made
