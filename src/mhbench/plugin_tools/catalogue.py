"""What is installed, as JSON data."""

from typing import Any

from mhbench.core import registry
from mhbench.core.errors import InputError
from mhbench.core.params import parameters
from mhbench.reading.scripts import find_problem
from mhbench.running.configuration import resolve


def describe_algorithm(spec: str) -> dict[str, Any]:
    config = resolve(spec)
    return {
        "name": config.name,
        "description": registry.summary_line(config.base),
        "needs": [need.__name__ for need in getattr(config.algorithm, "needs", ())],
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

    for name, problem in problems.items():
        offers = [capability.__name__ for capability in problem.offers]
        add("problem", name, description=registry.summary_line(type(problem)), offers=offers)
    for name in algorithms:
        try:
            facts, config = describe_algorithm(name), resolve(name)
        except InputError as error:
            faults.append(f"{registry.entries('algorithm')[name]}: {error}")
            continue
        suited = [key for key, problem in problems.items() if not config.lacks(problem)]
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
