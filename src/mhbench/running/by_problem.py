"""Sorts the instances that a user names by their problem, reading none of them."""

import contextlib
import inspect
import os
import re
from typing import Any

from mhbench.core import registry
from mhbench.core.errors import InputError
from mhbench.core.suite import Suite
from mhbench.reading.instances import load, names_instances, names_suite
from mhbench.reading.scripts import find_problem, from_file


def by_problem(instances: Any) -> dict[str, list[Any]]:
    """For each problem's name, what `load` should be given. Empty unless there are several."""
    given = instances if isinstance(instances, list) else [instances]
    items = [part for item in given for part in _parts(item)]
    sources = [_source(item) for item in items]
    distinct = {_key(source): source for source in sources if source is not None}
    if len(distinct) < 2:
        return {}
    suites = {key: _suite_of(source) for key, source in distinct.items()}
    groups: dict[str, list[Any]] = {}
    unplaced = []
    for item, source in zip(items, sources, strict=True):
        if (suite := suites.get(_key(source))) is None:
            unplaced.append(item)
        else:
            groups.setdefault(find_problem(suite.problem)[0], []).append(item)
    if len(groups) < 2:
        return {}
    for item in unplaced:
        named = isinstance(item, str | os.PathLike)
        if named and (not names_instances(text := os.fspath(item)) or ".py:" in text):
            load(item)  # It has the better words for a slip in a name, or a faulty script.
        raise InputError(
            f"{item if named else 'a bare instance'} does not say which problem it belongs to, and "
            "with several problems each must: name suites, or in Python pass "
            "mhbench.load(path, problem)"
        )
    return groups


def suite_behind(item: Any) -> Suite | None:
    """The whole suite that an item is or is from. Its cases may not be at hand: leave them be."""
    return _suite_of(_source(item))


def _suite_of(source: Suite | str | None) -> Suite | None:
    if not isinstance(source, str):
        return source
    if ".py:" not in source:
        return registry.load("suite", source)
    found = from_file(source)
    if inspect.isfunction(found):
        with contextlib.suppress(Exception):  # `load` will say what is wrong with it.
            found = found()
    return found if isinstance(found, Suite) else None


def _parts(item: Any) -> list[Any]:
    if not isinstance(item, str) or os.path.exists(item):
        return [item]
    return [part.strip() for part in item.split(",") if part.strip()]


def _source(item: Any) -> Suite | str | None:
    """A suite, or the name of one that is installed or in a script. None for files and data."""
    if isinstance(item, Suite):
        return item
    if not isinstance(item, str | os.PathLike) or os.path.isfile(text := os.fspath(item)):
        return None
    if spec := re.fullmatch(r"(.+\.py:\w+)(?:/.+)?", text):
        return spec[1]
    return text.partition("/")[0] if isinstance(item, str) and names_suite(text) else None


def _key(source: Suite | str | None) -> object:
    return id(source) if isinstance(source, Suite) else source
