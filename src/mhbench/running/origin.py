"""How a command or a study file can name a plan's instances again."""

import dataclasses
import os
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from mhbench.core import registry
from mhbench.core.budget import Budget
from mhbench.core.params import is_plain
from mhbench.core.suite import Suite
from mhbench.reading.instances import has_references, names_instances
from mhbench.running.configuration import Configuration

UNNAMED = "# Made from Python objects, which no command can name: run that script again."


@dataclasses.dataclass(frozen=True)
class Origin:
    problem: str | None
    """Its spec. A suite from a script may bring its own problem, and need none."""
    typed: bool
    """Whether the instances were named, and not only passed as objects."""
    part: bool
    """Whether they are only some of those that the suite's name stands for."""

    @classmethod
    def of(cls, instances: Any, problem: Any, suite: Suite, model: Any) -> "Origin":
        given = next((spec for spec in (problem, suite.problem) if isinstance(spec, str)), None)
        return cls(
            given or registry.name_of("problem", type(model)),
            all(map(_can_be_typed, instances if isinstance(instances, list) else [instances])),
            isinstance(instances, Suite) and _cut_down(suite),
        )

    def source(
        self, suite: Suite, options: Mapping[str, Any], configs: Sequence[Configuration]
    ) -> dict[str, Any] | None:
        """What loads the instances again; None if they or `configs` have no names."""
        name, nameable = suite.name, all(config.nameable for config in configs)
        if not (self.typed and nameable and (self.problem or ".py:" in name)):
            return None
        parts, options = [name] if os.path.exists(name) else name.split(","), as_typed(options)
        if self.part or not all(map(names_instances, parts)):
            parts = [case.name for case in suite.cases]
            if not all(map(names_instances, parts)):
                return None
            if "references" in options and not has_references(suite, options):
                del options["references"]
        size = len(suite.cases)
        return {"instances": parts, "problem": self.problem, "options": options, "size": size}


def as_typed(options: Mapping[str, Any]) -> dict[str, Any]:
    """The reading options that were given, as JSON and TOML can hold them."""
    return {k: v if is_plain(v) else str(v) for k, v in options.items() if v is not None}


def compare_command(
    source: Mapping[str, Any], configs: Sequence[Configuration], seeds: int, budget: Budget
) -> str:
    flags = {"instances": ",".join(source["instances"]), "problem": source["problem"]}
    flags |= {"seeds": seeds, "algorithms": ",".join(dict.fromkeys(c.spec for c in configs))}
    words = [
        word
        for name, value in (flags | dataclasses.asdict(budget) | source["options"]).items()
        if value is not None
        for word in ("--" + name.replace("_", "-"), str(value))
    ]
    return shlex.join(["mhbench", "compare", *words])


def _cut_down(suite: Suite) -> bool:
    """Whether it has the name of an installed suite, but fewer members."""
    installed = suite.name in registry.entries("suite")
    return installed and len(suite.cases) < len(registry.load("suite", suite.name).cases)


def _can_be_typed(instances: Any) -> bool:
    if isinstance(instances, Suite):
        named = all(map(names_instances, instances.name.split(",")))
        return named or all(os.path.exists(case.name) for case in instances.cases)
    return isinstance(instances, str | os.PathLike)
