"""The runs that a command asks for, and the description of them that is stored."""

import dataclasses
import hashlib
import os
import shlex
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import cloudpickle

from mhbench.core import registry
from mhbench.core.budget import Budget
from mhbench.core.capabilities import LocalSearch
from mhbench.core.errors import InputError, unknown, whole_number
from mhbench.core.problem import sign_of
from mhbench.core.suite import Suite
from mhbench.reading.instances import load
from mhbench.reading.scripts import find_problem, scripts_in
from mhbench.running import fingerprint
from mhbench.running.configuration import Configuration, resolve_all
from mhbench.running.job import Job, Limits

MOST_RUNS = 5_000_000
_PLAIN_SHARE = 0.3
"""Of a suite's usual time, what runs with no local search get."""

Task = tuple[int, Configuration, int]
"""An instance's place in its suite, an algorithm and a seed."""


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


class Plan:
    """Every algorithm on every instance with every seed, each resolved and checked once.

    The arguments are those of `compare`, and `options` those of `load`.
    """

    def __init__(
        self,
        instances: Any,
        problem: Any = None,
        algorithms: Any = None,
        seeds: Any = 3,
        time: float | None = None,
        evaluations: int | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self.options = dict(options or {})
        self.suite = suite = load(instances, problem, **self.options)
        self.problem_name, self.problem = find_problem(suite.problem)
        # How a command names the problem; a suite from a file brings its own.
        self._problem_spec = next((x for x in (problem, suite.problem) if isinstance(x, str)), None)
        self.sign, self.baseline = sign_of(self.problem), ""
        self._typed = all(
            map(_can_be_typed, instances if isinstance(instances, list) else [instances])
        )
        self.configs = resolve_all(algorithms, self.problem)
        for config in self.configs:
            config.require(self.problem_name, self.problem)
        self.seeds, self.budget = seed_list(seeds), Budget.of(time, evaluations, suite.seconds)
        if self.size > MOST_RUNS:
            raise InputError(f"that is {self.size:,} runs, and the limit is {MOST_RUNS:,}")
        self.title, self.command = "", self.compare_command(self.configs, len(self.seeds))
        if self.seeds != list(range(len(self.seeds))):
            self.command += "  # from Python, with the seeds in the table of runs"
        self.swept: Mapping[str, Sequence[str]] = {}
        """For each label from a grid, the parameters that the grid varies."""
        self._pickled = (-1, b"")

    def test_against(self, baseline: str | None) -> None:
        labels = [config.label for config in self.configs]
        if baseline is not None and baseline not in labels:
            raise unknown("baseline", baseline, labels)
        self.baseline = baseline or ""

    @property
    def size(self) -> int:
        return len(self.suite.cases) * len(self.configs) * len(self.seeds)

    @cached_property
    def _code(self) -> fingerprint.Fingerprint:
        return fingerprint.code(self.problem)

    @cached_property
    def _contents(self) -> list[fingerprint.Fingerprint]:
        return [fingerprint.content(self.problem_name, case.instance) for case in self.suite.cases]

    @cached_property
    def digests(self) -> list[str]:
        return [content.digest for content in self._contents]

    def obstacles(self) -> dict[str, list[str]]:
        """Why stored runs cannot be reused, if so, and the names of what each reason holds for."""
        named = [(self.problem_name, self._code), *((c.label, c.identity) for c in self.configs)]
        named += zip((case.name for case in self.suite.cases), self._contents, strict=True)
        found: dict[str, list[str]] = {}
        for name, own in named:
            if own.obstacle:
                found.setdefault(own.obstacle, []).append(name)
        return found

    def identity(self, config: Configuration) -> str:
        """A problem's code is part of every algorithm that uses its capabilities."""
        return config.identity.digest[:16] + self._code.digest[:16]

    def key(self, task: Task) -> str:
        index, config, seed = task
        return run_key(self.digests[index], self.identity(config), seed, self.budget)

    def job(self, task: Task, limits: Limits) -> Job:
        index, config, seed = task
        if self._pickled[0] != index:
            case = self.suite.cases[index]
            try:
                self._pickled = index, cloudpickle.dumps((self.problem, case.instance))
            except Exception as error:
                raise InputError(
                    f"{case.name} cannot be sent to a worker process ({error}): have its "
                    "__getstate__ leave that part out and its __setstate__ make it again, or "
                    "call mhbench.solve, which runs in this process"
                ) from error
            self._scripts = scripts_in(self._pickled[1])
        instance = self.digests[index] + self._code.digest, self._pickled[1]
        scripts = self._scripts + config.scripts
        constants = self._code.constants + self._contents[index].constants
        constants += config.identity.constants
        return Job(*instance, config.pickled, scripts, seed, self.budget, limits, constants)

    def compare_command(self, configs: Sequence[Configuration], seeds: int = 3) -> str:
        """The command that runs `configs` on these instances, with this budget."""
        problem = self._problem_spec or registry.name_of("problem", type(self.problem))
        named = all(".py:" in c.name or c.name in registry.entries("algorithm") for c in configs)
        if not (self._typed and named and (problem or ".py:" in self.suite.name)):
            return "# Made from Python objects, which no command can name: run that script again."
        flags = {"instances": self.suite.name, "problem": problem, "seeds": seeds}
        flags |= {"algorithms": ",".join(dict.fromkeys(config.spec for config in configs))}
        words = [
            word
            for name, value in (flags | dataclasses.asdict(self.budget) | self.options).items()
            if value is not None
            for word in ("--" + name.replace("_", "-"), str(value))
        ]
        return shlex.join(["mhbench", "compare", *words])

    @cached_property
    def description(self) -> dict[str, Any]:
        """All that analysis needs besides the runs, as JSON data."""
        suite = self.suite
        return {
            "title": self.title,
            "command": self.command,
            "problem": self.problem_name,
            "digests": fingerprint.KIND,
            "opaque": any(content.obstacle for content in self._contents),
            "sign": self.sign,
            "baseline": self.baseline,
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
                for case, digest in zip(suite.cases, self.digests, strict=True)
            ],
            "algorithms": [
                {
                    "label": config.label,
                    "name": config.name,
                    "params": config.params,
                    "identity": self.identity(config),
                    "swept": list(self.swept.get(config.label, ())),
                }
                for config in self.configs
            ],
        }


def _can_be_typed(instances: Any) -> bool:
    if isinstance(instances, Suite):
        registered = instances.name.partition("/")[0] in registry.entries("suite")
        return (
            registered
            or ".py:" in instances.name
            or all(os.path.exists(case.name) for case in instances.cases)
        )
    return isinstance(instances, str | os.PathLike)


def plans_for(
    instances: Any,
    problem: Any,
    algorithms: Any,
    seeds: Any,
    time: float | None,
    evaluations: int | None,
    options: Mapping[str, Any] | None,
    baseline: str | None,
) -> list[Plan]:
    """A comparison's plan and, if it names no algorithms, a shorter one with no local search."""
    first = Plan(
        instances, problem, algorithms, 3 if seeds is None else seeds, time, evaluations, options
    )
    first.test_against(baseline)
    if algorithms is not None or LocalSearch not in first.problem.offers:
        return [first]
    plain = [
        c.with_settings({"local_search": False}, f"{c.label} (no LS)")
        for c in first.configs
        if c.name != "ils"
    ]
    if time is None and evaluations is None:
        time = float(f"{_PLAIN_SHARE * first.suite.seconds:.3g}")
    second = Plan(first.suite, None, plain, 1 if seeds is None else first.seeds, time, evaluations)
    second.options, second._typed, second.title = (
        first.options,
        first._typed,
        "Without local search",
    )
    second._problem_spec = first._problem_spec
    second.command = second.compare_command(plain, len(second.seeds))
    second.test_against(next((c.label for c in plain if c.name == baseline), None))
    return [first, second]
