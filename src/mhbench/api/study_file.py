"""Study files: TOML descriptions of comparisons and tunings. See `docs/experiments.md`."""

import contextlib
import dataclasses
import glob
import itertools
import math
import shlex
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from mhbench.core.errors import InputError, unknown
from mhbench.core.options import options_of
from mhbench.core.params import show
from mhbench.core.suite import Suite
from mhbench.reading.files import check_writable, protect, read_text
from mhbench.reading.instances import load, names_suite, problem_of
from mhbench.reading.scripts import find_problem, is_file_spec
from mhbench.reading.settings_file import read_toml
from mhbench.running.across import Across, refuse_for_several
from mhbench.running.by_problem import by_problem
from mhbench.running.configuration import Configuration, resolve
from mhbench.running.external import declare
from mhbench.running.origin import Command
from mhbench.running.plan import Plan
from mhbench.tuning.setup import Setup

_NUMBER = (int, float)
_SHARED: dict[str, Any] = {
    "title": str,
    "problem": str,
    "instances": (str, list),
    "options": dict,
    "references": str,
    "time": _NUMBER,
    "evaluations": int,
}
_COMPARE = _SHARED | {"algorithms": list, "seeds": (int, list), "baseline": str}
_COMPARE |= {"twins": bool, "tune_runs": int, "target": _NUMBER}
_TUNE = _SHARED | {"algorithm": str, "trials": int, "seed": int, "ranges": dict, "objective": str}
_TUNE |= {
    "sampler": str,
    "max_runs": int,
    "output": str,
    "constraints": list,
    "test_instances": (str, list),
}
_TOP = _COMPARE | {"store": str, "programs": dict, "compare": (list, dict), "tune": (list, dict)}
_ALGORITHM = {"spec": str, "label": str, "params": dict, "grid": dict}
_WORDS = {str: "text", int: "a whole number", float: "a number", list: "a list", dict: "a table"}
_WORDS[bool] = "true or false"


@dataclasses.dataclass
class Study:
    plans: list[Plan]
    tunings: list[tuple[Setup, Path | None]] = dataclasses.field(default_factory=list)
    """Each tuning, and where its best settings go."""
    store: Path | None = None
    across: list[Across] = dataclasses.field(default_factory=list)
    """Each set of the plans that is to end with a ranking across problems."""

    def tuned_with(self, runs: int | None) -> "Study":
        """Have every algorithm of its comparisons tuned first, with this many runs."""
        for plan in self.plans if runs is not None else ():
            from mhbench.tuning.equal import ask_for_tuning  # It loads Optuna, which is slow.

            ask_for_tuning(plan, runs)
        return self


def read_study(path: Path) -> Study:
    """The study, with every name and setting checked. Paths are relative to its file."""
    document = read_toml(path)
    protect(path)
    with _at(f"{path}:"):
        return _Reader(path, document).study()


@contextlib.contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place} {error}" if place else str(error)) from error


def _check(table: Any, keys: Mapping[str, Any]) -> None:
    if not isinstance(table, dict):
        raise InputError(f"expected a table, not {table!r}")
    for key, value in table.items():
        if key not in keys:
            raise unknown("key", key, keys)
        kinds = keys[key] if isinstance(keys[key], tuple) else (keys[key],)
        if type(value) not in kinds:
            wanted = "a number" if kinds == _NUMBER else " or ".join(_WORDS[k] for k in kinds)
            raise InputError(f"{key} must be {wanted}, not {value!r}")


class _Reader:
    def __init__(self, path: Path, document: dict[str, Any]) -> None:
        _check(document, _TOP)
        self._path, self._document = path, document
        self._programs = {}
        for name, table in document.get("programs", {}).items():
            with _at(f"programs.{name}:"):
                _check(table, {"command": list, "params": dict})
                program = declare(name, table.get("command"), table.get("params", {}), path.parent)
                self._programs[name] = resolve(program)

    def study(self) -> Study:
        study = Study([], [], self._file(self._document.get("store")))
        for place, section in self._sections("compare", _COMPARE):
            with _at(place):
                self._add_comparison(study, section)
        for place, section in self._sections("tune", _TUNE):
            with _at(place):
                study.tunings.append((self._setup(section), self._file(section.get("output"))))
        for output in (output for _, output in study.tunings if output is not None):
            check_writable(output)
        return study

    def _sections(self, kind: str, keys: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each section over the top-level defaults. With no sections, those are one comparison."""
        defaults = {key: value for key, value in self._document.items() if key in keys}
        if kind == "compare" and not self._document.keys() & {"compare", "tune"}:
            yield "", defaults
        sections = self._document.get(kind, [])
        for number, section in enumerate(sections if isinstance(sections, list) else [sections], 1):
            with _at(f"{kind}[{number}]:"):
                _check(section, keys)
            inherited = dict(defaults)
            if section.keys() & {"time", "evaluations"}:
                inherited |= {"time": None, "evaluations": None}
            yield f"{kind}[{number}]:", inherited | section

    def _file(self, name: str | None) -> Path | None:
        return None if name is None else self._path.parent / name

    def _instances(self, section: Mapping[str, Any]) -> list[str]:
        if "instances" not in section:
            raise InputError("the key instances is missing")
        names = section["instances"]
        if isinstance(names, list) and not all(isinstance(name, str) for name in names):
            raise InputError("instances: each must be text")
        return [self._locate(name) for name in (names if isinstance(names, list) else [names])]

    def _suite(
        self, section: Mapping[str, Any], located: list[Any]
    ) -> tuple[Suite, dict[str, Any]]:
        """And how it was read, for the commands and studies that repeat a plan."""
        problem = section.get("problem")
        problem = str(self._path.parent / problem) if is_file_spec(problem) else problem  # type: ignore[operator]
        with _at("problem:"):
            if problem is not None:
                find_problem(problem)
        with _at("instances:"):
            options = dict(section.get("options", {}))
            if any(isinstance(value, str) for value in options.values()):
                taken = options_of(find_problem(problem or problem_of(located))[1])
                for key in (
                    x for x in options if taken.get(x).is_path and taken.get(x).keyword_only
                ):
                    options[key] = self._path.parent / taken.get(key).accept(options[key])
            options["references"] = self._file(section.get("references"))
            return load(located, problem, **options), options

    def _locate(self, name: str) -> str:
        beside = self._path.parent / name
        if names_suite(name, self._path.parent):
            return name
        if beside.exists() or ".py:" in name:
            return str(beside)
        return (
            str(Path(glob.escape(str(self._path.parent))) / name)
            if "/" in name or "*" in name
            else name
        )

    def _config(self, spec: str) -> Configuration:
        name, _, settings = spec.partition(":")
        if name in self._programs:
            pairs = [item.partition("=") for item in settings.split(":") if item]
            return self._programs[name].with_settings({key: value for key, _, value in pairs})
        if name.endswith((".py", ".toml")):
            return resolve(str(self._path.parent / spec), spec)
        return resolve(spec)

    def _add_comparison(self, study: Study, section: Mapping[str, Any]) -> None:
        configs, swept = [], {}
        for number, item in enumerate(section.get("algorithms", ()), 1):
            with _at(f"algorithms[{number}]:"):
                for config, varied in self._expand(
                    {"spec": item} if isinstance(item, str) else item
                ):
                    configs.append(config)
                    swept[config.label] = varied
        chosen = configs if "algorithms" in section else None
        located = self._instances(section)
        with _at("instances:"):
            groups = by_problem(located)
        if not groups:
            study.plans.append(self._plan(section, swept, located, chosen))
            return
        single = ("problem", "target", "options", "references")
        refuse_for_several(groups, {key: section.get(key) for key in single})
        across = Across(
            groups, chosen, section.get("baseline"), lambda *own: [self._plan(section, swept, *own)]
        )
        study.plans += across.plans
        study.across.append(across)

    def _plan(
        self,
        section: Mapping[str, Any],
        swept: Mapping[str, Sequence[str]],
        located: list[Any],
        chosen: list[Configuration] | None,
    ) -> Plan:
        budget = section.get("time"), section.get("evaluations")
        suite, options = self._suite(section, located)
        plan = Plan(
            suite, None, chosen, section.get("seeds", 3), *budget, None, section.get("target")
        )
        plan.given_command = Command(shlex.join(["mhbench", "run", str(self._path)]))
        plan.study_text, plan.options = read_text(self._path), options
        plan.test_against(section.get("baseline"))
        plan.title, plan.swept = section.get("title", ""), swept
        if section.get("twins"):
            plan.add_twins()
        return Study([plan]).tuned_with(section.get("tune_runs")).plans[0]

    def _expand(self, table: Any) -> Iterator[tuple[Configuration, Sequence[str]]]:
        _check(table, _ALGORITHM)
        if "spec" not in table:
            raise InputError("the key spec is missing")
        with _at("spec:"):
            config = self._config(table["spec"])
        if "params" in table:
            with _at("params:"):
                config = config.with_settings(table["params"])
        label, grid = table.get("label", config.label), table.get("grid", {})
        with _at("grid:"):
            for key, values in grid.items():
                if not isinstance(values, list) or not values:
                    raise InputError(f"{key} must be a list of values")
            if math.prod(map(len, grid.values())) > 10_000:
                raise InputError("more than 10,000 settings; use [[tune]] instead")
            for values in itertools.product(*grid.values()):
                point = dict(zip(grid, values, strict=True))
                name = ":".join([label, *(f"{key}={show(value)}" for key, value in point.items())])
                yield config.with_settings(point, name), list(grid)

    def _setup(self, section: Mapping[str, Any]) -> Setup:
        if "algorithm" not in section:
            raise InputError("the key algorithm is missing")
        with _at("algorithm:"):
            config = self._config(section["algorithm"])
        budget = section.get("time"), section.get("evaluations")
        suite, options = self._suite(section, self._instances(section))
        plan = Plan(suite, None, [config], 1, *budget)
        keys = section.keys() - _SHARED.keys() - {"algorithm", "output", "test_instances"}
        test = None
        if "test_instances" in section:
            unseen = self._instances({"instances": section["test_instances"]})
            test, _ = self._suite({**section, "references": None}, unseen)
        plan.options = options
        return Setup(plan, test_instances=test, **{key: section[key] for key in keys})
