"""Simulated annealing by calls of the objective or the deltas. With no heat it is a descent."""

import math
from typing import Any, NamedTuple

import numpy as np

from mhbench.core.capabilities import Array
from mhbench.core.run import Run
from mhbench.kernels import choose, cpu_seconds, inline, kernel
from mhbench.problems.encoded import own
from mhbench.problems.encoded.moves import NOTHING, SET, Shape, copy, draw, make
from mhbench.problems.encoded.pricing import ROUNDING, UNPRICED, Walker, is_better, try_move
from mhbench.problems.encoded.program import Program
from mhbench.problems.encoded.search.cooling import (
    PENALTY,
    TEMPERATURE,
    Stretch,
    accepts,
    corrected,
    next_look,
)
from mhbench.problems.encoded.search.params import CONTROL, ITEMS, MOVES
from mhbench.problems.encoded.search.proposals import (
    Mix,
    Sweep,
    brings_in,
    credit,
    locate,
    next_change,
    next_pair,
    rest,
    reweigh,
    score_item,
    tournament,
)

COST, VIOLATION, BEST_COST, BEST_VIOLATION = range(4)
"""Places in a walk's `values`."""


class Memory(NamedTuple):
    """What walks learn, and hand on to the next."""

    mix: Mix
    sweep: Sweep
    item_scores: Array  # How well each item of a subset has done when it was brought in.
    scales: Array

    @classmethod
    def new(cls, program: Program, run: Run) -> "Memory":
        shape = program.shape
        mix = Mix.new(shape.moves(), program.effort(run))
        sweep = Sweep.new(shape, program.quick_kinds(run), run.rng)
        return cls(mix, sweep, np.full(shape.length, ITEMS.first_score), np.zeros(2))


@inline
def _propose(shape: Shape, walker: Walker, memory: Memory, kind: int, paired: bool) -> Any:
    """A move, and how many were passed over for it."""
    if paired:
        return next_pair(memory.sweep, walker.x, kind)
    if kind == SET and not own.CONSTRAINED and shape.choices > 1:
        return next_change(shape, memory.sweep, walker.x, walker.stream), 0
    move = draw(shape, walker.x, walker.stream, kind)
    if brings_in(shape, move):
        move = tournament(walker.x, walker.stream, memory.item_scores, move)
    return move, 0


@inline
def _steered(penalty: float, gain: float, feasible: int) -> float:
    """The penalty, moved towards that which keeps the wanted share of steps feasible."""
    error = CONTROL.feasible_share - feasible / CONTROL.block
    return min(max(penalty * math.exp(gain * error), 1e-100), 1e100)


@kernel
def anneal(
    shape: Shape,
    walker: Walker,
    instance: Any,
    memory: Memory,
    stretch: Stretch,
    patience: Array,
    values: Array,
    best: Array,
) -> int:
    """Walk from `walker.x`, keeping in `best` the least violating solution of the lowest cost.

    A move's rise is its change in cost + penalty × violation. It ends early after `patience[0]`
    moves with no better solution, and counts those in `patience[1]`. Returns the moves tried, or -1
    if one gave NaN.
    """
    x, stream, mix, sweep = walker.x, walker.stream, memory.mix, memory.sweep
    cost, violation, hot = values[COST], values[VIOLATION], stretch.first > 0.0
    penalty, temperature = memory.scales[PENALTY], memory.scales[TEMPERATURE]
    if paired := stretch.hottest < np.inf and len(sweep.due) > 0:
        locate(sweep, x, 0, len(x) - 1)
    penalty_gain = max(CONTROL.least_gain, stretch.gain * CONTROL.block / max(1, stretch.block))
    started, work, look, last_call = cpu_seconds(), 0.0, 0.0, walker.calls[0] + stretch.moves
    step = kind = feasible = 0
    most_idle, idle = patience[0], patience[1]
    worsening, chances, correction = 0.0, 0.0, stretch.block
    while step < stretch.moves and walker.calls[0] < last_call and idle < most_idle and look >= 0:
        if step % MOVES.burst == 0:
            kind = mix.kinds[choose(stream, mix.weights, len(mix.kinds), 0.0)]
        move, passed = _propose(shape, walker, memory, kind, paired)
        step, idle, work = step + 1, idle + 1, work + mix.effort[kind]
        mix.tried[kind] += 1 + passed
        worsening += passed
        if move[0] != NOTHING:
            new_cost, new_violation, back = try_move(shape, walker, instance, move, cost, violation)
            if new_cost != new_cost:
                return -1
            rise, accepted = new_cost - cost + penalty * (new_violation - violation), True
            if not hot or max(new_violation, violation) == UNPRICED:
                # This lets a descent cross level ground.
                accepted = new_violation < violation or (
                    new_violation == violation and new_cost <= cost
                )
            elif rise > ROUNDING * abs(cost):
                accepted, chance = accepts(stream, rise, temperature)
                worsening, chances = worsening + 1, chances + chance
            if paired:
                rest(sweep, stream, kind, rise, temperature)
            elif brings_in(shape, move):
                score_item(memory.item_scores, move, rise, temperature)
            made = back[0] != NOTHING
            if accepted != made:
                make(x, move if accepted else back)
            if accepted:
                if paired:
                    locate(sweep, x, min(move[1], move[2]), max(move[1], move[2]))
                credit(mix, move, new_cost != cost or new_violation != violation)
                cost, violation = new_cost, new_violation
                if is_better(cost, violation, values[BEST_COST], values[BEST_VIOLATION]):
                    values[BEST_COST], values[BEST_VIOLATION], idle = cost, violation, 0
                    copy(x, best)
        feasible += violation == 0.0
        if step % CONTROL.block == 0:
            reweigh(mix)
            penalty, feasible = _steered(penalty, penalty_gain, feasible) if hot else penalty, 0
        if step == correction:
            temperature = corrected(temperature, stretch, step, worsening, chances)
            worsening, chances, correction = 0.0, 0.0, step + stretch.block
        if work >= look:
            look = next_look(work, cpu_seconds() - started, stretch.seconds)
    values[COST], values[VIOLATION], patience[1] = cost, violation, idle
    memory.scales[PENALTY], memory.scales[TEMPERATURE] = penalty, temperature
    return step
