"""Finds plugins through entry points, and loads each only when it is used."""

import contextlib
import re
import sys
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from typing import Any

from mhbench.core.errors import InputError, unknown
from mhbench.core.problem import Problem
from mhbench.core.suite import Suite

INTERFACE = 1
KINDS = ("problem", "algorithm", "suite")
_RESERVED = re.compile(
    r"(cflp|drdrp|sscflp|uflp)(-hard|-small)?|drdrp-(large|medium)|miranda(-case|98)"
    r"|acs|acs-lh|as|exact|greedy|ils|lh|macs|mip|mmas|ras|restarts"
)
"""The first releases' names. Users' plugins may have had any of our later ones, and keep them."""


@dataclass(frozen=True)
class Entry:
    """An installed plugin that may not have been loaded yet."""

    kind: str
    name: str
    distribution: str
    version: str
    point: metadata.EntryPoint

    def __str__(self) -> str:
        return f"{self.kind} {self.name!r} from {self.distribution} {self.version}"


@cache
def _installed() -> list[Entry]:
    """Every plugin. Of two with one name the first wins."""
    points = metadata.entry_points()
    about = cache(lambda dist: (dist.name, dist.version))  # Each of these parses a file.
    found = [
        Entry(kind, point.name, *about(point.dist), point)
        for kind in KINDS
        for point in points.select(group=f"mhbench.{kind}s")
        if point.dist is not None
    ]
    return sorted(found, key=_precedence)


def _precedence(entry: Entry) -> tuple[int, str]:
    if entry.distribution != "mhbench":
        return 1, entry.distribution
    return (0 if _RESERVED.fullmatch(entry.name) else 2), ""


def entries(kind: str) -> dict[str, Entry]:
    """The plugins of one kind, by name."""
    named = {entry.name: entry for entry in reversed(_installed()) if entry.kind == kind}
    return dict(sorted(named.items()))


def clashes() -> list[str]:
    """A message for each plugin that is ignored because its name was taken."""
    return [
        f"{entry} is ignored: {winner.distribution} already has that name"
        for entry in _installed()
        if (winner := entries(entry.kind)[entry.name]) is not entry
    ]


@cache
def load(kind: str, name: str) -> Any:
    """A `Problem`, an algorithm's class or function, or a `Suite`."""
    entry = entries(kind).get(name)
    if entry is None:
        raise unknown(kind, name, entries(kind))
    try:
        with contextlib.redirect_stdout(sys.stderr):
            plugin = entry.point.load()
            if kind != "algorithm" and callable(plugin):
                plugin = plugin()
    except (Exception, SystemExit) as error:
        raise InputError(f"{entry} failed to load: {type(error).__name__}: {error}") from error
    target = getattr(plugin, "interface", INTERFACE)
    if target != INTERFACE:
        raise InputError(f"{entry} targets plugin interface {target}; this is {INTERFACE}")
    if kind == "algorithm":
        suitable = is_algorithm(plugin)
    else:
        suitable = isinstance(plugin, Problem if kind == "problem" else Suite)
    if not suitable:
        raise InputError(f"{entry} points to {entry.point.value}, which is no {kind}")
    return plugin


def is_algorithm(plugin: Any) -> bool:
    return callable(getattr(plugin, "solve", None if isinstance(plugin, type) else plugin))


def survey(kind: str) -> tuple[dict[str, Any], list[str]]:
    """Every plugin of one kind that loads, and a message for each that does not."""
    working, faults = {}, []
    for name in entries(kind):
        try:
            working[name] = load(kind, name)
        except InputError as error:
            faults.append(str(error))
    return working, faults


def name_of(kind: str, plugin: Any) -> str | None:
    """The name under which a class or function is registered, if it is."""
    value = f"{plugin.__module__}:{plugin.__qualname__}"
    return next((name for name, entry in entries(kind).items() if entry.point.value == value), None)


def summary_line(plugin: Any) -> str:
    """The first line of a plugin's docstring."""
    text = (plugin.__doc__ or "").strip().partition("\n")[0]
    return "" if text.startswith(getattr(plugin, "__name__", "") + "(") else text
