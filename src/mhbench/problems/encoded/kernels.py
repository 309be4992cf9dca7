"""The search, written for any objective.

`program.py` makes copies of these functions, compiled or plain, in which the five names below
stand for a problem's own.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from mhbench.core.capabilities import Array
from mhbench.kernels import below, choose, cpu_seconds, uniform
from mhbench.problems.encoded.moves import (
    ASSIGNMENT,
    NOTHING,
    PERMUTATION,
    SET,
    SUBSET,
    Shape,
    draw,
    make,
)

objective: Any = None
violation: Any = None
delta: Any = None
SIGN, PRICED = 1, False

HELPERS = ("_rise", "_audit", "_step", "_reweigh", "_favour", "_assign", "_gather")
KERNELS = ("value", "change", "anneal", "price_moves", "build_ants")

UNPRICED = 1e100
"""The violation of a solution whose cost is infinite."""
_BLOCK = 100
_RIVALS = 12
_FEASIBLE_SHARE = 0.4

_FIRST_AUDITS, _MOVES_A_PLACE = 100, 100
"""After the first moves, one in so many for each place in `x` is checked against the objective.
A delta is seldom more times quicker than there are places, so that costs about 1 %."""
DRIFT = 100
"""A sum of deltas may stray from the objective so many times further than one delta may."""

# Its fields are taken by name, since these functions run uncompiled too.
AUDIT = np.dtype(
    [
        ("wait", "i8"),  # Moves until the next check.
        ("every", "i8"),  # Checks still to be made with no wait between them.
        ("drifted", "i8"),  # Whether a sum of deltas has strayed. Every move is checked from then.
        ("rounding", "f8"),
        ("largest", "f8"),  # The largest cost met.
        ("believed", "f8"),  # What the deltas made the cost of the last walk's best solution.
        ("kind", "i8"),  # A move that was priced wrongly, or -1,
        ("first", "i8"),
        ("second", "i8"),
        ("said", "f8"),  # its delta,
        ("true", "f8"),  # and the change in the objective.
    ]
)


def new_audit(rounding: float) -> Array:
    return np.array([(0, _FIRST_AUDITS, 0, rounding, 0.0, 0.0, -1, 0, 0, 0.0, 0.0)], AUDIT)


class Walker(NamedTuple):
    x: Array
    seen: Array  # The same memory, read-only, for the problem's functions.
    stream: Array
    kinds: Array
    weights: Array  # How often each kind of move is drawn.
    tried: Array
    taken: Array
    liking: Array  # How well each item of a subset has done when it was brought in.
    learnt: Array  # The penalty for a unit of violation, and the last first temperature.
    audit: Array


class Schedule(NamedTuple):
    moves: int
    patience: int  # Moves with no better solution before it ends.
    first: float  # The share of worsening moves to accept at first; 0 makes it a descent.
    last: float


def value(view: Array, instance: Any) -> tuple[float, float]:
    """Cost and violation. The cost is NaN if the problem's functions are at fault."""
    off = float(violation(view, instance))
    cost = SIGN * float(objective(view, instance))
    if cost == np.inf or (off > 0.0 and not math.isfinite(cost)):
        return 0.0, UNPRICED
    return cost if cost > -np.inf and off == off else np.nan, min(max(off, 0.0), UNPRICED)


def change(view: Array, instance: Any, first: int, second: int) -> float:
    return SIGN * float(delta(view, instance, first, second))


def _rise(shape: Shape, walker: Walker, instance: Any, move: Any) -> float:
    """What the delta says of a move. Outside a permutation, a swap is two changes."""
    x, view, (kind, first, second) = walker.x, walker.seen, move
    if kind == SET or shape.kind == PERMUTATION:
        return change(view, instance, first, second)
    held = x[first]
    rise = change(view, instance, first, x[second])
    x[first] = x[second]
    rise += change(view, instance, second, held)
    x[first] = held
    return rise


def _audit(walker: Walker, instance: Any, back: Any, cost: float, rise: float) -> float:
    """The true cost after a move that `back` undoes. NaN, with the move undone, for a wrong `rise`.

    An objective need not make sense where `x` is infeasible, so a move from there is judged only
    once the deltas have led the cost of a feasible solution astray.
    """
    audit = walker.audit[0]
    audit["every"] -= 1
    audit["wait"] = 0 if audit["every"] > 0 or audit["drifted"] else _MOVES_A_PLACE * len(walker.x)
    after, more = value(walker.seen, instance)
    if more == UNPRICED or not math.isfinite(cost + rise):
        return cost + rise
    audit["largest"] = max(audit["largest"], abs(after), abs(after - rise))
    leeway = audit["rounding"] * audit["largest"] + 1e-6 * abs(rise)
    if not abs(after - cost - rise) > leeway:
        return after
    move = make(walker.x, back)
    before, off = value(walker.seen, instance)
    if abs(after - before - rise) > leeway and (
        off == 0.0 or (audit["drifted"] and off < UNPRICED)
    ):
        audit["kind"], audit["first"], audit["second"] = move
        audit["said"], audit["true"] = rise, after - before
        return np.nan
    audit["drifted"] |= abs(after - cost - rise) > DRIFT * leeway
    make(walker.x, move)
    return after


def _step(shape: Shape, walker: Walker, instance: Any, move: Any, cost: float, off: float) -> Any:
    """Make a move. Returns the new cost and violation, and the move that undoes it."""
    if not PRICED or off == UNPRICED:
        back = make(walker.x, move)
        cost, off = value(walker.seen, instance)
        return cost, off, back
    rise, audit = _rise(shape, walker, instance, move), walker.audit[0]
    back = make(walker.x, move)
    off = max(0.0, float(violation(walker.seen, instance)))
    audit["wait"] -= 1
    if audit["wait"] < 0 and (off == 0.0 or audit["drifted"]):
        return _audit(walker, instance, back, cost, rise), off, back
    return cost + rise, off, back


def anneal(
    shape: Shape, walker: Walker, instance: Any, schedule: Schedule, best: Array, seconds: float
) -> int:
    """Walk from `walker.x`, and leave in `best` the least violating solution of the lowest cost.

    The temperature follows a falling rate of acceptance, and the penalty for violation keeps the
    walk near the feasible border, so neither needs the problem's scale. Returns the evaluations
    made, or -1 if one gave NaN.
    """
    x, stream, started = walker.x, walker.stream, cpu_seconds()
    cost, off = value(walker.seen, instance)
    lowest, least, penalty, heat = cost, off, walker.learnt[0], walker.learnt[1]
    made = idle = worse = feasible = 0
    chance, look = 0.0, 1
    for step in range(1, schedule.moves + 1):
        place = choose(stream, walker.weights, len(walker.kinds), 0.0)
        move = draw(shape, x, stream, walker.kinds[place])
        if shape.kind == SUBSET and move[0] != NOTHING and (move[0] != SET or move[2] == 1):
            move = _favour(walker, move)
        idle += 1
        if move[0] != NOTHING:
            new, more, back = _step(shape, walker, instance, move, cost, off)
            if new != new:
                return -1
            made += 1
            rise = new - cost + penalty * (more - off)
            if schedule.first == 0.0 or max(more, off) == UNPRICED:
                accepted = more < off or (more == off and new <= cost)
            elif rise > 1e-12 * abs(cost):
                odds = math.exp(-rise / heat) if rise < 30.0 * heat else 0.0
                accepted, worse, chance = (
                    odds > 0.0 and uniform(stream) < odds,
                    worse + 1,
                    chance + odds,
                )
            else:
                accepted = True
            walker.tried[place] += 1.0
            if shape.kind == SUBSET and (move[0] != SET or move[2] == 1):
                item = move[1] if move[0] == SET else move[2]
                liked = (
                    math.exp(-rise / (5 * heat)) if 0.0 < rise < 150 * heat else 1.0 * (rise <= 0.0)
                )
                walker.liking[item] += 0.05 * (liked - walker.liking[item])
            if accepted:
                walker.taken[place] += 1.0 if new != cost or more != off else 0.02
                cost, off = new, more
                if off < least or (off == least and cost < lowest - 1e-12 * abs(lowest)):
                    lowest, least, idle = cost, off, 0
                    for index in range(len(x)):
                        best[index] = x[index]
            else:
                make(x, back)
        feasible += off == 0.0
        if step % _BLOCK == 0:
            if schedule.first > 0.0:
                rate = schedule.first * (schedule.last / schedule.first) ** (step / schedule.moves)
                # Both settle quickly at first, and then move gently.
                gain = min(0.5, max(0.02, 1000.0 / step, 3000.0 / schedule.moves))
                if worse > 0:
                    heat *= math.exp(gain * max(-3.0, 1.0 - chance / (rate * worse)))
                    heat = min(max(heat, 1e-200), 1e200)
                penalty *= math.exp(gain * (_FEASIBLE_SHARE - feasible / _BLOCK))
                penalty = min(max(penalty, 1e-100), 1e100)
                if step <= schedule.moves // 10:
                    walker.learnt[0], walker.learnt[1] = penalty, heat
            chance, worse, feasible = 0.0, 0, 0
            _reweigh(walker)
        if idle >= schedule.patience:
            break
        if step == look:
            spent = cpu_seconds() - started
            if spent >= seconds:
                break
            look += 1 + int(min(step, 5e-4 * step / (spent + 1e-9)))
    walker.audit[0]["believed"] = lowest
    return made


def _favour(walker: Walker, move: Any) -> Any:
    """The move with, of a few items that it might bring in, the best liked."""
    item = move[1] if move[0] == SET else move[2]
    for _ in range(below(walker.stream, _RIVALS)):
        rival = below(walker.stream, len(walker.x))
        if walker.x[rival] == 0 and walker.liking[rival] > walker.liking[item]:
            item = rival
    return (move[0], item, move[2]) if move[0] == SET else (move[0], move[1], item)


def _reweigh(walker: Walker) -> None:
    """Draw each kind of move in proportion to how often it is accepted."""
    total = 0.0
    for place in range(len(walker.kinds)):
        walker.tried[place] *= 0.99
        walker.taken[place] *= 0.99
        walker.weights[place] = (walker.taken[place] + 0.1) / (walker.tried[place] + 10.0)
        total += walker.weights[place]
    for place in range(len(walker.kinds)):
        walker.weights[place] = (walker.weights[place] / total) ** 2 + 0.02


def price_moves(
    shape: Shape, walker: Walker, instance: Any, cost: float, moves: Array, deltas: Array
) -> None:
    for row in range(len(deltas)):
        kind = walker.kinds[below(walker.stream, len(walker.kinds))]
        move, deltas[row] = draw(shape, walker.x, walker.stream, kind), np.inf
        moves[row, 0], moves[row, 1], moves[row, 2] = move
        if move[0] != NOTHING:
            new, off, back = _step(shape, walker, instance, move, cost, 0.0)
            if new != new:
                deltas[row] = new
                return
            deltas[row] = new - cost if off == 0.0 else np.inf
            make(walker.x, back)


class Ant(NamedTuple):
    trails: Array
    visibility: Array
    order: Array
    options: Array
    weights: Array
    q0: float
    fade: float
    fade_to: float


def _assign(shape: Shape, walker: Walker, ant: Ant) -> None:
    """Fill the places in a random order. A permutation uses each value up."""
    left = shape.choices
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


def _gather(shape: Shape, walker: Walker, instance: Any, ant: Ant, wanted: int) -> None:
    """Add items that raise no violation, until there are as many as `wanted` and it is feasible."""
    x, items, count = walker.x, ant.order, 0
    for option in range(len(x)):
        x[option] = 0
        ant.weights[option] = ant.trails[0, items[option]] * ant.visibility[0, items[option]]
    off = float(violation(walker.seen, instance)) if shape.size < 0 else 0.0
    for left in range(len(x), 0, -1):
        if count >= wanted and off <= 0.0:
            break
        option = choose(walker.stream, ant.weights, left, ant.q0)
        item = items[option]
        items[option], items[left - 1] = items[left - 1], item
        ant.weights[option], x[item] = ant.weights[left - 1], 1
        more = float(violation(walker.seen, instance)) if shape.size < 0 else 0.0
        if more > max(off, 0.0) or (more == off > 0.0 and count >= wanted):
            x[item] = 0
        else:
            off, count = more, count + 1
            ant.trails[0, item] += ant.fade * (ant.fade_to - ant.trails[0, item])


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
        for place in range(1, len(ant.order)):
            other = below(walker.stream, place + 1)
            ant.order[place], ant.order[other] = ant.order[other], ant.order[place]
        if shape.kind in (PERMUTATION, ASSIGNMENT):
            _assign(shape, walker, ant)
        else:
            _gather(shape, walker, instance, ant, sizes[row])
        cost, off = value(walker.seen, instance)
        costs[row] = cost if off == 0.0 or cost != cost else np.inf
        for place in range(shape.length):
            solutions[row, place] = walker.x[place]
        if cost != cost or cpu_seconds() > deadline:
            return row + 1
    return len(costs)
