"""A comparison to be run, and the description of it that is stored."""

import dataclasses
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import cloudpickle

from mhbench.core import fingerprint, registry
from mhbench.core.budget import Budget
from mhbench.core.entrant import Entrant
from mhbench.core.errors import InputError, whole_number
from mhbench.core.suite import Suite

MOST_RUNS = 5_000_000


def seed_list(seeds: Any) -> list[int]:
    """Seeds 0 to n - 1 for a count, or else the seeds listed."""
    if not isinstance(seeds, Iterable) or isinstance(seeds, str):
        count = whole_number("seeds", seeds, 1)
        if count > MOST_RUNS:
            raise InputError(f"seeds must be at most {MOST_RUNS:,}")
        return list(range(count))
    listed = [whole_number("a seed", seed, 0) for seed in seeds]
    if not listed or len(set(listed)) < len(listed) or max(listed) >= 2**63:
        raise InputError("seeds must be distinct numbers below 2**63, and at least one")
    return listed


def run_key(instance: str, algorithm: str, seed: int, budget: Budget) -> str:
    """What identifies a run, given the digests of its instance and its algorithm."""
    text = f"{instance} {algorithm} {seed} {budget.time!r} {budget.evaluations!r}"
    return hashlib.sha256(text.encode()).hexdigest()[:32]


class Field:
    """A suite's instances, ready to be identified and sent to workers."""

    def __init__(self, suite: Suite) -> None:
        self.suite = suite
        self.problem_name, self.problem = registry.find_problem(suite.problem)
        self.code = fingerprint.code(self.problem)
        self.digests = [fingerprint.content(self.problem_name, c.instance) for c in suite.cases]
        self._parcel = (-1, b"")

    def identity(self, entrant: Entrant) -> str:
        """A problem's code is part of every algorithm that uses its capabilities."""
        return entrant.identity[:16] + self.code[:16]

    def parcel(self, index: int) -> bytes:
        if self._parcel[0] != index:
            try:
                pickled = cloudpickle.dumps((self.problem, self.suite.cases[index].instance))
            except Exception as error:
                name = self.suite.cases[index].name
                raise InputError(f"{name} cannot be sent to a worker process: {error}") from error
            self._parcel = (index, pickled)
        return self._parcel[1]


@dataclasses.dataclass
class Plan:
    """Every entrant on every instance with every seed."""

    field: Field
    entrants: Sequence[Entrant]
    seeds: Sequence[int]
    budget: Budget
    command: str = ""
    title: str = ""
    swept: Mapping[str, Sequence[str]] = dataclasses.field(default_factory=dict)
    """For each label from a grid, the parameters that the grid varies."""

    def __post_init__(self) -> None:
        for entrant in self.entrants:
            entrant.require(self.field.problem_name, self.field.problem)
        if self.size > MOST_RUNS:
            raise InputError(f"that is {self.size:,} runs, and the limit is {MOST_RUNS:,}")

    @property
    def size(self) -> int:
        return len(self.field.digests) * len(self.entrants) * len(self.seeds)

    @cached_property
    def description(self) -> dict[str, Any]:
        """All that analysis needs besides the runs, as JSON data."""
        suite = self.field.suite
        return {
            "title": self.title,
            "command": self.command,
            "problem": self.field.problem_name,
            "suite": suite.name,
            "independent": suite.independent,
            "budget": dataclasses.asdict(self.budget),
            "seeds": list(self.seeds),
            "cases": [
                {
                    "name": case.name,
                    "digest": digest,
                    "reference": case.reference and dataclasses.asdict(case.reference),
                    "factors": dict(case.factors),
                    "published": [dataclasses.asdict(result) for result in case.published],
                    "notes": list(case.notes),
                }
                for case, digest in zip(suite.cases, self.field.digests, strict=True)
            ],
            "algorithms": [
                {
                    "label": entrant.label,
                    "name": entrant.name,
                    "params": entrant.params,
                    "identity": self.field.identity(entrant),
                    "swept": list(self.swept.get(entrant.label, ())),
                }
                for entrant in self.entrants
            ],
        }
