"""The kernels that call a problem's functions, and that check its deltas against its objective."""

import math
from typing import Any, NamedTuple

import numpy as np

from mhbench.core.capabilities import Array
from mhbench.kernels import cpu_seconds, inline, kernel, subroutine
from mhbench.problems.encoded import own
from mhbench.problems.encoded.moves import (
    INSERT,
    KINDS,
    NOTHING,
    PERMUTATION,
    REVERSE,
    SET,
    Shape,
    draw,
    make,
)

UNPRICED = 1e100
"""The violation of a solution whose cost is infinite."""
ROUNDING = 1e-12
"""A smaller share of the cost is no change."""
DRIFT = 100
"""A sum of deltas may stray from the objective so many times further than one delta may."""

_TIMING_SECONDS = 2e-4
_FIRST_AUDITS, _MOVES_A_PLACE = 100, 100
"""After the first moves of a kind, one in so many for each place in `x` is checked against the
objective. A delta is seldom more times quicker than there are places, so that costs about 1 %."""

# Its fields are taken by name, since these functions run uncompiled too.
_AUDIT = np.dtype(
    [
        ("drifted", "i8"),  # Whether a sum of deltas has strayed. Every move is checked from then.
        ("rounding", "f8"),
        ("largest", "f8"),  # The largest cost met.
        ("kind", "i8"),  # A move that was priced wrongly, or -1,
        ("first", "i8"),
        ("second", "i8"),
        ("said", "f8"),  # its delta,
        ("true", "f8"),  # and the change in the objective.
    ]
)


class Audit(NamedTuple):
    findings: Array
    wait: Array  # For each kind of move, how many pass before the next check,
    every: Array  # and how many checks are still to be made with no wait between them.

    @classmethod
    def new(cls, rounding: float) -> "Audit":
        findings = np.array([(0, rounding, 0.0, -1, 0, 0, 0.0, 0.0)], _AUDIT)
        return cls(findings, np.zeros(KINDS, np.int64), np.full(KINDS, _FIRST_AUDITS, np.int64))


class Walker(NamedTuple):
    """A current solution."""

    x: Array
    seen: Array  # The same memory, read-only, for the problem's functions.
    stream: Array
    calls: Array  # One number: the calls of the objective and the deltas, but for the audit's.
    audit: Audit


@kernel
def value(x: Array, instance: Any) -> tuple[float, float]:
    """Cost and violation. The cost is NaN if the problem's functions are at fault."""
    violation = float(own.violation(x, instance)) if own.CONSTRAINED else 0.0
    cost = own.SIGN * float(own.objective(x, instance))
    if cost == np.inf or (violation > 0.0 and not math.isfinite(cost)):
        return 0.0, UNPRICED
    sound = cost > -np.inf and violation == violation
    return cost if sound else np.nan, min(max(violation, 0.0), UNPRICED)


@kernel
def change(x: Array, instance: Any, first: int, second: int) -> float:
    return own.SIGN * float(own.delta(x, instance, first, second))


@kernel
def insert_change(x: Array, instance: Any, first: int, second: int) -> float:
    return own.SIGN * float(own.insert_delta(x, instance, first, second))


@kernel
def reverse_change(x: Array, instance: Any, first: int, second: int) -> float:
    return own.SIGN * float(own.reverse_delta(x, instance, first, second))


DELTAS = {"delta": change, "insert_delta": insert_change, "reverse_delta": reverse_change}
"""The name of each delta that a problem may have, and the kernel that makes it a change in cost."""


@inline
def evaluate(walker: Walker, instance: Any) -> tuple[float, float]:
    walker.calls[0] += 1
    return value(walker.seen, instance)


@inline
def _rise(shape: Shape, walker: Walker, instance: Any, move: Any) -> float:
    """What the deltas say of a move. Outside a permutation, a swap is two changes."""
    x, seen, (kind, first, second) = walker.x, walker.seen, move
    walker.calls[0] += 1
    if kind == INSERT:
        return own.SIGN * float(own.insert_delta(seen, instance, first, second))
    if kind == REVERSE:
        return own.SIGN * float(own.reverse_delta(seen, instance, first, second))
    if kind == SET or shape.kind == PERMUTATION:
        return own.SIGN * float(own.delta(seen, instance, first, second))
    walker.calls[0] += 1
    held = x[first]
    rise = change(seen, instance, first, x[second])
    x[first] = x[second]
    rise += change(seen, instance, second, held)
    x[first] = held
    return rise


@subroutine
def _check(walker: Walker, instance: Any, back: Any, cost: float, rise: float) -> float:
    """The true cost after a move that `back` undoes. NaN, with the move undone, for a wrong `rise`.

    An objective need not make sense where `x` is infeasible, so a move from there is judged only
    once the deltas have led the cost of a feasible solution astray.
    """
    found, wait, every = walker.audit.findings[0], walker.audit.wait, walker.audit.every
    every[back[0]] -= 1
    wait[back[0]] = 0 if every[back[0]] > 0 or found["drifted"] else _MOVES_A_PLACE * len(walker.x)
    after, new_violation = value(walker.seen, instance)
    if new_violation == UNPRICED or not math.isfinite(cost + rise):
        return cost + rise
    found["largest"] = max(found["largest"], abs(after), abs(after - rise))
    leeway = found["rounding"] * found["largest"] + 1e-6 * abs(rise)
    if not abs(after - cost - rise) > leeway:
        return after
    move = make(walker.x, back)
    before, violation = value(walker.seen, instance)
    if abs(after - before - rise) > leeway and (
        violation == 0.0 or (found["drifted"] and violation < UNPRICED)
    ):
        found["kind"], found["first"], found["second"] = move
        found["said"], found["true"] = rise, after - before
        return np.nan
    found["drifted"] |= abs(after - cost - rise) > DRIFT * leeway
    make(walker.x, move)
    return after


@inline
def try_move(
    shape: Shape, walker: Walker, instance: Any, move: Any, cost: float, violation: float
) -> tuple[float, float, Any]:
    """The cost and violation that a move leads to, and the move that undoes it.

    That is of the kind `NOTHING` if a delta was enough, and the move has not been made. After a
    NaN, `x` shows the fault.
    """
    if not (own.PRICED >> move[0]) & 1 or violation == UNPRICED:
        back = make(walker.x, move)
        cost, violation = evaluate(walker, instance)
    else:
        rise, wait = _rise(shape, walker, instance, move), walker.audit.wait
        wait[move[0]] -= 1
        if not own.CONSTRAINED and wait[move[0]] >= 0:
            return cost + rise, 0.0, (NOTHING, 0, 0)
        back = make(walker.x, move)
        violation = max(0.0, float(own.violation(walker.seen, instance)))
        if wait[move[0]] < 0 and (violation == 0.0 or walker.audit.findings[0]["drifted"]):
            cost = _check(walker, instance, back, cost, rise)
        else:
            cost += rise
    return cost, violation, back


@subroutine
def price(
    shape: Shape, walker: Walker, instance: Any, move: Any, cost: float, violation: float
) -> tuple[float, float]:
    """The cost and violation that a move would lead to. After a NaN, `x` shows the fault."""
    cost, violation, back = try_move(shape, walker, instance, move, cost, violation)
    if cost == cost and back[0] != NOTHING:
        make(walker.x, back)
    return cost, violation


@kernel
def time_moves(shape: Shape, walker: Walker, instance: Any, kinds: Array) -> float:
    """The CPU seconds that it takes to draw and price a move of one of these kinds."""
    started, spent, count = cpu_seconds(), 0.0, 0
    while spent < _TIMING_SECONDS:
        for step in range(count + 1):
            move = draw(shape, walker.x, walker.stream, kinds[step % len(kinds)])
            if move[0] != NOTHING:
                price(shape, walker, instance, move, 0.0, 0.0)
        count, spent = 2 * count + 1, cpu_seconds() - started
    return spent / count


@inline
def is_better(cost: float, violation: float, best_cost: float, best_violation: float) -> bool:
    """Violation comes first, and then cost."""
    cheaper = cost < best_cost - ROUNDING * abs(best_cost)
    return violation < best_violation or (violation == best_violation and cheaper)
