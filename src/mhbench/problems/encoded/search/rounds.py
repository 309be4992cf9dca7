"""Ever longer annealings, each done a stretch at a time so that the run hears of its gains."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from mhbench.core.capabilities import Array
from mhbench.problems.encoded.moves import PERMUTATION
from mhbench.problems.encoded.search.cooling import TEMPERATURE, Stretch
from mhbench.problems.encoded.search.params import CONTROL, HEAT, REHEAT, SCHEDULE
from mhbench.problems.encoded.search.walking import Walk


class Walkable(Protocol):
    """A walk that can be put down and taken up again."""

    scales: Array
    best: Array
    """The best solution since `begin`."""
    tabulated: bool

    @property
    def best_cost(self) -> float: ...

    def begin(self, solution: Array) -> None: ...

    def melted_share(self) -> float:
        """How far the current cost is from the best towards that of a random solution."""

    def advance(self, stretch: Stretch) -> int:
        """Walk on, and return the moves tried."""


class Pace:
    """How many moves fit in a share of the budget."""

    def __init__(self, walk: Walk) -> None:
        self._walk, self.share_of_move = walk, 0.0

    def stretch(self) -> float:
        share = self.share_of_move
        return max(CONTROL.block, SCHEDULE.stretch / share if share else 0.0)

    def timed(self, advance: Callable[[Stretch], int], stretch: Stretch) -> int:
        walk, before = self._walk, self._walk.run.progress
        made = advance(stretch)
        walk.settle(0)
        self.share_of_move = (walk.run.progress - before) / max(1, made) or self.share_of_move
        return made


class _Heat(NamedTuple):
    """`HeatParams` explains these."""

    accepted: float
    frozen: float = HEAT.frozen
    cooling: float = HEAT.cooling
    most_share: float = 1.0


def _heat(walk: Walk, solution: Array, tabulated: bool) -> _Heat:
    shape = walk.shape
    if shape.kind == PERMUTATION:
        accepted = HEAT.accepted_with_repeats if shape.has_repeats() else HEAT.accepted
        return _Heat(min(HEAT.most_accepted, accepted / math.sqrt(shape.window())))
    heat = _Heat(HEAT.most_accepted / max(1, shape.choices - 1))
    if walk.program.constrained:
        span = HEAT.constrained_hottest / HEAT.constrained_coolest
        moves = HEAT.constrained_coolest * span ** walk.run.rng.random()
        accepted = min(heat.accepted, moves / shape.length)
        heat = _Heat(accepted, cooling=1.0, most_share=HEAT.constrained_share)
    frozen = HEAT.frozen_sweep / shape.neighbours(solution) / heat.accepted
    return heat if tabulated else heat._replace(frozen=min(HEAT.frozen, frozen))


class Rounds:
    """Short annealings come first, for an early result, and the last takes what is left."""

    def __init__(self, walk: Walk, walker: Walkable) -> None:
        self._walk, self._run, self._walker, self._pace = walk, walk.run, walker, Pace(walk)
        self._length, self._done = SCHEDULE.first_length * walk.shape.length, 1.0
        self._stretches: Iterator[Stretch] = iter(())
        self.working = walker.scales.copy()
        """The penalty and the working temperature, as last found."""
        self.count, self._start_cost = 0, math.nan

    @property
    def finished(self) -> bool:
        """Whether the last annealing is cold."""
        return self._done >= 1.0

    def begin(self, solution: Array, moves: float | None = None) -> None:
        """Start the next annealing, or one of so many moves."""
        shape, before = self._walk.shape, self._start_cost
        self._walker.begin(solution)
        self._start_cost = self._walker.best_cost
        self._walker.scales[:], self._began = self.working, self._run.progress
        self._left = max(SCHEDULE.end - self._began, 0.5 * (1 - self._began), 1e-9)
        sweeps = min(SCHEDULE.most_sweeps, SCHEDULE.longest_sweeps * shape.length**2)
        longest = sweeps * shape.neighbours(solution) + 1000
        self._heat = _heat(self._walk, solution, self._walker.tabulated)
        self._left = min(self._left, self._heat.most_share)
        short = self._length * self._pace.share_of_move <= SCHEDULE.last_share * (1 - self._began)
        self._moves = min(moves or (self._length if short else longest), longest)
        stuck = (
            self._start_cost == before and self._moves * self._pace.share_of_move < self._left / 2
        )
        self._melt = HEAT.stuck * self._run.rng.random() if stuck else 0.0
        self._length = min(self._length * SCHEDULE.growth, longest)
        self._done, self._stretches, self.count = 0.0, self._schedule(), self.count + 1

    def advance(self) -> None:
        """Anneal for a short while."""
        late = (self._run.progress - self._began) / self._left
        self._done = min(1.0, max(self._done, late))
        made = self._pace.timed(self._walker.advance, next(self._stretches))
        self._done += made / self._whole if made > 0 else 1.0

    def _size(self, share: float, gain: float) -> tuple[Stretch, float]:
        """A stretch for up to this share of the annealing, with no heat yet, and where it ends."""
        pace = self._pace.share_of_move
        whole = self._whole = min(self._moves, self._left / pace) if pace else self._moves
        moves = min(self._pace.stretch(), share * whole)
        block = int(max(CONTROL.block / 2, min(whole / HEAT.blocks, moves)))
        moves = max(1, math.ceil(moves / block)) * block
        gain = min(HEAT.opening_gain, gain * HEAT.blocks * block / whole)
        stretch = Stretch(
            min(moves, self._walk.left), self._run.seconds_left, block=block, gain=gain
        )
        return stretch, min(1.0, self._done + moves / whole)

    def _schedule(self) -> Iterator[Stretch]:
        walker, heat = self._walker, self._heat
        readings: list[Array] = []
        melted = 0.0
        while self._done < HEAT.opening or not readings:
            stretch = self._size(HEAT.opening / HEAT.readings, HEAT.opening_gain)[0]
            yield stretch._replace(first=heat.accepted, last=heat.accepted)
            readings.append(np.log(walker.scales))
            melted = max(melted, walker.melted_share())
            self.working = np.exp(np.mean(readings[1 - HEAT.readings :], axis=0))
        hottest = self.working[TEMPERATURE]
        wanted = max(HEAT.melted * (melted < HEAT.solid), self._melt)
        for step in range(1, HEAT.most_steps):
            if self._done > HEAT.melted_by or walker.melted_share() >= wanted:
                break
            walker.scales[TEMPERATURE] = hottest = self.working[TEMPERATURE] * HEAT.warming**step
            yield self._size(HEAT.melting_step, 0.0)[0]._replace(first=1.0, last=1.0)
        reheats = self._reheats() if hottest == self.working[TEMPERATURE] else 0
        each = 1 / (reheats + REHEAT.first_cooling)
        yield from self._cooling(hottest, 0.0, 1 - reheats * each)
        for reheat in range(reheats):
            walker.begin(walker.best.copy())
            walker.scales[TEMPERATURE] = top = hottest * REHEAT.coolest ** (reheat / reheats)
            until = 1 - (reheats - 1 - reheat) * each
            yield from self._cooling(top, until - each, until, REHEAT.hold)

    def _reheats(self) -> int:
        shape = self._walk.shape
        if not shape.has_repeats():
            return 0
        fit = self._whole / (REHEAT.least_sweeps * shape.length * shape.window())
        return int(min(REHEAT.most, max(0.0, fit - REHEAT.first_cooling)))

    def _cooling(
        self, hottest: float, since: float, until: float, hold: float = 0.0
    ) -> Iterator[Stretch]:
        """What is left of a part of the annealing, spread evenly over the log of the temperature.

        The last part has no end, and stays cold.
        """
        working, quench = self.working[TEMPERATURE], HEAT.quench * (until - since)
        cold = until - quench
        start = self._done + hold * (cold - self._done)
        above, heat = math.log(hottest / working) / -math.log(HEAT.cooling), self._heat

        def depth(done: float) -> float:
            """0 at the working temperature, and 1 when it has fallen by `cooling`."""
            if done >= cold:
                return 1 + HEAT.quench_depth * (done - cold) / quench
            return (1 + above) * max(0.0, done - start) / (cold - start) - above

        while self._done < until or until == 1:
            share = (cold if self._done < cold else until) - self._done
            stretch, end = self._size(share, HEAT.gain)
            depths = depth(self._done), depth(min(end, until))
            first, last = (
                heat.accepted * heat.frozen ** min(x, 1) if x >= 0 else 1 for x in depths
            )
            hot, cool = (float(working * heat.cooling**x) for x in depths)
            yield stretch._replace(first=float(first), last=float(last), hottest=hot, coolest=cool)
