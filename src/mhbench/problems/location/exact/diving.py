"""Finds good sets of sites by fixing those that the relaxation favours, a few at a time."""

import dataclasses
import math

import numpy as np

from mhbench.core.run import Run
from mhbench.kernels import subgradient
from mhbench.problems.location.bounds.ascent import ascend, slide
from mhbench.problems.location.bounds.dual import FREE, OPEN, first_state, new_dual
from mhbench.problems.location.bounds.fixing import Shares, round_off
from mhbench.problems.location.bounds.guess import first_multipliers
from mhbench.problems.location.instance import Array
from mhbench.problems.location.model import Prepared

_STEPS = 60
_FIXED_AT_ONCE = 0.1
"""The share of the sites in doubt that each round opens."""
_LARGE = 1_000_000


class Diver:
    def __init__(self, prepared: Prepared, run: Run) -> None:
        if prepared.model.cost.size > _LARGE:  # Split demand is much quicker to relax.
            prepared = dataclasses.replace(prepared, model=prepared.model._replace(split=True))
        self._prepared, self._run = prepared, run
        self._dual, self._root = new_dual(*prepared.shape), first_multipliers(prepared)
        self._shares = Shares(np.zeros(prepared.shape[1]), np.zeros(len(prepared.lists.site)))
        self._dives = 0

    def dive(self, upper: float, used: Array) -> tuple[Array, Array] | None:
        """Sites, and a rough assignment to them. Later dives keep some of the sites `used`.

        None if time ran out, or if these sites cannot lead to a cost below `upper`.
        """
        state, rng = first_state(self._prepared.model), self._run.rng
        if not self._dives:
            self._root = self._ascend(state, self._root, upper, 0.5)[0]
            arrays = self._prepared.model, self._prepared.lists, state, self._dual, self._root
            self._root = slide(*arrays, self._run.seconds_left)
            self._root = self._ascend(state, self._root, upper, 0.3)[0]
        else:
            state[used & (rng.random(len(used)) < rng.uniform(0.0, 0.9))] = OPEN
        multipliers, noise = self._root, 0.3 * bool(self._dives)
        self._dives += 1
        while True:
            multipliers, opened = self._ascend(state, multipliers, upper, 0.1)
            if opened is None:
                return None
            free = (state == FREE) & (opened > 0.05)
            doubtful = int((free & (opened < 0.95)).sum())
            if not doubtful:
                break
            liking = np.where(free & (opened < 0.95), opened + noise * rng.random(len(state)), -1.0)
            state[np.argsort(-liking)[: math.ceil(_FIXED_AT_ONCE * doubtful)]] = OPEN
        solution = np.empty(self._prepared.shape[0], np.int32)
        round_off(self._prepared.model, self._prepared.lists, self._dual, self._shares, solution)
        return self._dual.sites["opens"].copy(), solution

    def _ascend(
        self, state: Array, start: Array, upper: float, factor: float
    ) -> tuple[Array, Array | None]:
        """Better multipliers, and how often each site opened on the way."""
        model, lists, shares = self._prepared.model, self._prepared.lists, self._shares
        ascent = subgradient.begin(start, subgradient.DEFLECTED, factor, 0.3, 8)
        shares.sites.fill(0.0)
        shares.pairs.fill(0.0)
        goal, seconds = (0.0, float(upper), float(upper)), self._run.seconds_left
        value, weight = ascend(
            model, lists, state, self._dual, ascent, shares, _STEPS, goal, seconds
        )
        opened = shares.sites / weight if weight else self._dual.sites["opens"].astype(float)
        return ascent[1][subgradient.CENTRE], opened if -math.inf < value < upper else None
