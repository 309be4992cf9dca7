"""What is installed, as JSON data."""

import contextlib
from collections.abc import Iterable
from typing import Any

from mhbench.core import registry
from mhbench.core.errors import InputError
from mhbench.core.params import parameters
from mhbench.core.problem import Problem
from mhbench.core.suitability import Kind, kind_of, kinds_of, offered, spaces_for
from mhbench.core.suite import Suite
from mhbench.reading.scripts import find_problem
from mhbench.running.configuration import resolve


def describe_algorithm(spec: str) -> dict[str, Any]:
    config = resolve(spec)
    return {
        "name": config.name,
        "description": registry.summary_line(config.base),
        "needs": [need.__name__ for need in getattr(config.algorithm, "needs", ())],
        "spaces": [space.__name__ for space in spaces_for(config.algorithm)],
        "parameters": [
            {
                "name": name,
                "default": config.params.get(name),
                "valid": parameter.valid,
                "help": parameter.help,
            }
            for name, parameter in parameters(type(config.algorithm)).items()
        ],
        "presets": dict(getattr(config.algorithm, "presets", {})),
    }


def catalogue() -> dict[str, Any]:
    """The plugins that work, and under `faults` a message for each that does not."""
    (problems, first), (algorithms, second), (suites, third) = map(registry.survey, registry.KINDS)
    found: dict[str, Any] = {"problems": [], "algorithms": [], "suites": []}
    faults = first + second + third + registry.clashes()

    def add(kind: str, name: str, **facts: Any) -> None:
        entry = registry.entries(kind)[name]
        found[f"{kind}s"].append({"name": name, **facts, "distribution": entry.distribution})

    kinds = {name: _usual_kind(name, x, suites.values()) for name, x in problems.items()}
    for name, problem in problems.items():
        offers = [capability.__name__ for capability in offered(problem, kinds[name])]
        add("problem", name, description=registry.summary_line(type(problem)), offers=offers)
    for name in algorithms:
        try:
            facts, config = describe_algorithm(name), resolve(name)
        except InputError as error:
            faults.append(f"{registry.entries('algorithm')[name]}: {error}")
            continue
        suited = [
            key for key, problem in problems.items() if not config.lacks_in(problem, kinds[key])
        ]
        add("algorithm", **facts, problems=suited)
    for name, suite in suites.items():
        problem = (
            suite.problem if isinstance(suite.problem, str) else find_problem(suite.problem)[0]
        )
        add(
            "suite",
            name,
            problem=problem,
            instances=len(suite.cases),
            description=suite.description,
        )
    return found | {"faults": faults}


def _usual_kind(name: str, problem: Problem, suites: Iterable[Suite]) -> Kind:
    """The kind of space of its example, or of a suite's first case. With neither it is discrete."""
    if type(problem).space_of_solutions is not Problem.space_of_solutions:
        with contextlib.suppress(Exception):
            return kind_of(problem, problem.example())
        for suite in suites:
            if suite.problem == name and isinstance(suite.cases, list | tuple) and suite.cases:
                return next(iter(kinds_of(problem, suite.cases[:1])), None)
    return None
