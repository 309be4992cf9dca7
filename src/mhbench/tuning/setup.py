"""What is to be tuned, on which runs, and which are held back to validate it."""

import dataclasses
import math
import random
from collections.abc import Mapping
from typing import Any

from mhbench.core.errors import InputError, unknown, whole_number
from mhbench.running import fingerprint
from mhbench.running.plan import Plan
from mhbench.tuning.objectives import OBJECTIVES
from mhbench.tuning.space import Space

Pair = tuple[int, int]
"""An instance's place in the suite, and a seed."""

TRIALS = 40
_RACE_RUNS = range(12, 25)
_VALIDATION_RUNS = range(30, 61)
_HELD_OUT = 0.4


class Setup:
    def __init__(
        self,
        plan: Plan,
        trials: int = TRIALS,
        seed: int = 0,
        ranges: Mapping[str, Any] | None = None,
        objective: str = "anytime",
        sampler: str = "tpe",
        max_runs: int | None = None,
    ) -> None:
        if objective not in OBJECTIVES:
            raise unknown("objective", objective, OBJECTIVES)
        if sampler not in ("tpe", "random"):
            raise unknown("sampler", sampler, ["tpe", "random"])
        self.plan, self.config = plan, plan.configs[0]
        self.trials, self.seed = whole_number("trials", trials, 1), whole_number("seed", seed, 0)
        self.budget = plan.budget
        self.objective, self.sampler = objective, sampler
        self.space = Space(self.config, ranges or {})
        if not self.space.dimensions:
            raise InputError(
                f"{self.config.label} has no parameter left to tune; declare some with param()"
            )
        self.race, self.validation = self._split()
        self.max_runs = (
            None if max_runs is None else whole_number("max_runs", max_runs, len(self.race))
        )

    def _split(self) -> tuple[list[Pair], list[Pair]]:
        draw = random.Random(self.seed).random
        # One instance under two names must not land on both sides.
        distinct = {digest: index for index, digest in enumerate(self.plan.digests)}.values()
        cases = self.plan.suite.cases
        solvable = [i for i in distinct if not self.plan.problem.why_infeasible(cases[i].instance)]
        if not solvable:
            raise InputError(f"every instance of {self.plan.suite.name} is infeasible")
        order = sorted(solvable, key=lambda _: draw())
        held = round(_HELD_OUT * len(order))
        first = 1_000_000 + 1000 * (self.seed % 1_000_000)  # Far from the seeds of `compare`.
        race = _pairs(order[held:], first, _RACE_RUNS)
        return race, _pairs(order[:held] or order, first + 500, _VALIDATION_RUNS)

    def name(self, machine: str) -> str:
        """The study's name, which changes with anything that would make its trials unlike."""
        references = [case.reference and case.reference.value for case in self.plan.suite.cases]
        digest = fingerprint.content(
            self.plan.identity(self.config),
            self.plan.digests,
            references,
            [dataclasses.astuple(dimension) for dimension in self.space.dimensions],
            (self.race, self.budget, machine, self.objective, self.sampler, self.seed),
        )
        return f"{self.plan.problem_name} {self.config.name} {digest[:10]}"


def _pairs(instances: list[int], first_seed: int, runs: range) -> list[Pair]:
    """Every instance (up to the most runs) on as many seeds as make the fewest runs."""
    instances = instances[: runs[-1]]
    seeds = range(first_seed, first_seed + math.ceil(runs[0] / len(instances)))
    return [(index, seed) for seed in seeds for index in instances]
