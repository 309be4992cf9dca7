"""Destroy and repair with nothing but an objective.

That can price only whole solutions. So a decision is taken out by giving it a random value or
place, and put back by trying its options while the others stay as they are.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from mhbench.core.capabilities import Array, DestroyRepair
from mhbench.core.run import Run
from mhbench.kernels import below, cpu_seconds, inline, kernel
from mhbench.problems.encoded.moves import (
    ASSIGNMENT,
    DISCRETE,
    INSERT,
    PERMUTATION,
    SET,
    SUBSET,
    SWAP,
    Shape,
    make,
    place_of,
)
from mhbench.problems.encoded.pricing import Walker, evaluate, price
from mhbench.problems.encoded.program import Program
from mhbench.problems.encoded.search.cooling import next_look
from mhbench.problems.encoded.search.direct import DirectWalk
from mhbench.problems.encoded.search.walking import Walk

RANDOM, WORST, RELATED = range(3)
_BIAS = 3.0
"""A ranked removal takes the place at random()**this of the way down its list."""
_REGRET_VIEW = 4
"""Regret weighs so many of the waiting decisions at a time, since each costs many evaluations."""


class Job(NamedTuple):
    kind: int  # The kind of move that puts a decision back.
    regret: bool
    places: Array  # Of the decisions that are out.
    calls: int
    seconds: float
    watch: Array  # When it began, and the calls at which to read the clock again, or -1.


@inline
def _may_go_on(walker: Walker, job: Job) -> bool:
    watch, calls = job.watch, walker.calls[0]
    if watch[0] == 0.0:
        watch[0] = cpu_seconds()
    if 0 <= watch[1] <= calls:
        watch[1] = next_look(calls + 1.0, cpu_seconds() - watch[0], job.seconds) - 1
    return watch[1] >= 0 and calls < job.calls


@kernel
def probe(shape: Shape, walker: Walker, instance: Any, job: Job, values: Array) -> None:
    """For each of the places, the cost and violation after a small change there."""
    x = walker.x
    if not _may_go_on(walker, job):
        return
    cost, violation = evaluate(walker, instance)
    for row, place in enumerate(job.places):
        if not _may_go_on(walker, job):
            return
        other = below(walker.stream, len(x))
        if job.kind == SET:
            other = (x[place] + 1 + below(walker.stream, shape.choices - 1)) % shape.choices
        elif job.kind == SWAP:
            other = place_of(x, walker.stream, x[place], False, 0, len(x))
        new = cost, violation
        if other >= 0 and other != (x[place] if job.kind == SET else place):
            new = price(shape, walker, instance, (job.kind, place, other), cost, violation)
        values[row, 0], values[row, 1] = new[0] - cost, new[1] - violation
        if new[0] != new[0]:
            return


@inline
def _carry(places: Array, source: int, target: int) -> None:
    """Keep track of the places, as one element is taken out and put in elsewhere."""
    for row in range(len(places)):
        at = places[row]
        places[row] = (
            target if at == source else at - (source < at <= target) + (target <= at < source)
        )


@inline
def _scatter(shape: Shape, walker: Walker, job: Job) -> None:
    places = job.places
    for row in range(len(places)):
        if job.kind == SWAP:
            other = places[below(walker.stream, row + 1)]
        else:
            other = below(walker.stream, shape.choices if job.kind == SET else len(walker.x))
        make(walker.x, (job.kind, places[row], other))
        if job.kind == INSERT:
            _carry(places, places[row], other)


@inline
def _options(
    shape: Shape, walker: Walker, instance: Any, job: Job, place: int, now: tuple[float, float]
) -> Any:
    """The best option at a place, its violation and cost, and the second best's lag in both."""
    x, chosen, best, second = walker.x, -1, now, (np.inf, np.inf)
    count = len(job.places) if job.kind == SWAP else shape.choices if job.kind == SET else len(x)
    first = below(walker.stream, count)
    for step in range(count):
        other = (first + step) % count
        other = job.places[other] if job.kind == SWAP else other
        if (x[other] if job.kind == SWAP else other) == (place if job.kind == INSERT else x[place]):
            continue
        if not _may_go_on(walker, job):
            break
        cost, violation = price(shape, walker, instance, (job.kind, place, other), now[1], now[0])
        if cost != cost:
            return other, (violation, cost), second
        if (violation, cost) < best:
            chosen, best, second = other, (violation, cost), best
        elif (violation, cost) < second:
            second = violation, cost
    return chosen, best, (second[0] - best[0], second[1] - best[1])


@kernel
def put_back(
    shape: Shape, walker: Walker, instance: Any, job: Job, steps: Array
) -> tuple[float, float]:
    """Scatter the decisions, and settle each in turn, or first that with the most to lose.

    A decision that leads to a feasible solution gets a row of `steps`: the calls so far, and the
    cost.
    """
    _scatter(shape, walker, job)
    places = job.places
    cost, violation = evaluate(walker, instance)
    for left in range(len(places), 0, -1):
        if cost != cost or not _may_go_on(walker, job):
            break
        chosen, target, after, most = 0, -1, (violation, cost), (-np.inf, 0.0)
        for row in range(left - 1, max(-1, left - 1 - (_REGRET_VIEW if job.regret else 1)), -1):
            other, best, lag = _options(
                shape, walker, instance, job, places[row], (violation, cost)
            )
            if best[1] != best[1]:
                return best[1], best[0]
            if lag > most:
                chosen, target, after, most = row, other, best, lag
        place = places[chosen]
        places[chosen], places[left - 1] = places[left - 1], place
        if target >= 0:
            make(walker.x, (job.kind, place, target))
            violation, cost = after
            if job.kind == INSERT:
                _carry(places, place, target)
        if violation == 0.0:
            row = len(places) - left
            steps[row, 0], steps[row, 1] = walker.calls[0], cost
    return cost, violation


class Rebuilder(DestroyRepair):
    only_for_spaces = DISCRETE

    destroyers = ("random", "worst", "related")

    def __init__(self, program: Program, run: Run) -> None:
        self._walk, self._shape, self._rng = Walk(program, run), program.shape, run.rng
        self._mender = DirectWalk(self._walk) if program.constrained else None
        self.repairers = ("greedy", "regret")
        self._kinds = [SWAP if self._shape.size >= 0 else SET]
        if self._shape.kind == PERMUTATION:
            # The first two insert, unless only swaps have a delta.
            swaps = SWAP in program.priced and INSERT not in program.priced
            self._kinds, other = (
                ([SWAP, INSERT], "insertion") if swaps else ([INSERT, SWAP], "exchange")
            )
            self.repairers += (f"greedy-{other}", f"regret-{other}")

    def _job(self, kind: int, places: Array, regret: bool = False) -> Job:
        walk = self._walk
        walk.settle(0)  # So that its calls count from zero.
        calls = min(walk.left - 2, 2**62)  # The last two are for the result.
        return Job(kind, regret, places, calls, walk.run.seconds_left, np.zeros(2))

    def _rises(self, kind: int) -> Array:
        """What a small change at each place does, with any violation counted far above cost."""
        values = np.zeros((self._shape.length, 2))
        self._walk.call(probe, self._job(kind, np.arange(len(values))), values)
        if np.isnan(values).any():
            raise self._walk.fault()
        values = values.clip(-1e100, 1e100)
        return values[:, 0] + values[:, 1] * (np.abs(values[:, 0]).max() + 1)

    def _ranked(self, destroy: int, kind: int) -> Array:
        """All places, those most to be taken out first."""
        x, rng, shape = self._walk.x, self._rng, self._shape
        order, seed = rng.permutation(len(x)), int(rng.integers(len(x)))
        if destroy == RANDOM:
            return order
        if destroy == WORST:
            keys = self._rises(kind)
        elif shape.kind == PERMUTATION:
            return np.abs(np.arange(len(x)) - seed).argsort(kind="stable")
        elif shape.kind == ASSIGNMENT:
            keys = rng.permutation(shape.choices)[x]
        else:
            # Items are related if a change in one alters what a change in the other does.
            move = (
                (SET, seed, 1 - x[seed]) if kind == SET else (SWAP, seed, (x != x[seed]).argmax())
            )
            before, kept = self._rises(kind), x.copy()
            make(x, (move[0], seed, int(move[2])))
            keys, x[:] = -np.abs(self._rises(kind) - before), kept
        ranked = order[keys[order].argsort(kind="stable")]
        return ranked[(np.arange(1, len(x) + 1) * rng.random(len(x)) ** (1 / _BIAS)).argsort()]

    def rebuild(
        self, solution: Array, size: int, *, destroy: int = 0, repair: int = 0
    ) -> tuple[Array, float]:
        self.check_step(size, destroy, repair)
        size, walk = int(size), self._walk
        if spent := walk.if_spent(solution):
            return walk.hand_over("rebuild", *spent)
        walk.x[:], kind = walk.checked(solution), self._kinds[repair // 2]
        places = self._ranked(destroy, kind)
        if self._shape.kind == SUBSET:
            # As many items that are in as that are out, however few of either there are.
            inside = walk.x[places] == 1
            places = places[np.where(inside, inside.cumsum(), (~inside).cumsum()).argsort()]
        job = self._job(kind, self._rng.permutation(places[:size]), repair % 2 == 1)
        cost, violation = walk.call(put_back, job, steps := np.full((len(job.places), 2), np.inf))
        if math.isnan(cost):
            raise walk.fault()
        if cost < (best := walk.run.best_cost):
            for calls, reached in steps[steps[:, 1] < best].tolist():
                walk.mark_progress(reached, int(calls))
        (cost, violation), found = walk.confirmed(cost, violation), walk.x.copy()
        if violation > 0:
            found, cost = self._mender.mend(found) if self._mender else (found, math.inf)
        return walk.hand_over("rebuild", found, cost)
