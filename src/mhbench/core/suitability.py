"""What a problem offers on an instance, which depends on the space of its solutions."""

import contextlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from mhbench.core.problem import Problem
from mhbench.core.spaces import DISCRETE, Real
from mhbench.core.suite import Case
from mhbench.core.text import listing

Kind = type | None
"""The class of a space. None stands for integers whose meaning is the problem's own."""


def kind_of(problem: Problem, instance: Any) -> Kind:
    space = problem.space_of_solutions(instance)
    return next((kind for kind in (*DISCRETE, Real) if isinstance(space, kind)), None)


def kinds_of(problem: Problem, cases: Iterable[Case]) -> list[Kind]:
    """Each kind of space among the cases. One whose space is at fault is left for its run."""
    found = []
    for case in cases:
        with contextlib.suppress(Exception):
            found.append(kind_of(problem, case.instance))
    return list(dict.fromkeys(found))


def spaces_for(plugin: Any) -> tuple[type, ...]:
    """The spaces to which an algorithm, or a capability's factory, is limited, if it is."""
    given = getattr(plugin, "only_for_spaces", ())
    return (given,) if isinstance(given, type) else tuple(given)


def suits(plugin: Any, kind: Kind) -> bool:
    spaces = spaces_for(plugin)
    return not spaces or any(x in spaces for x in (DISCRETE if kind is None else [kind]))


def offered(problem: Problem, kind: Kind) -> Mapping[type, Callable[..., Any]]:
    return {capability: make for capability, make in problem.offers.items() if suits(make, kind)}


def in_words(spaces: Iterable[type]) -> str:
    """As in "a Real space"."""
    names = listing([space.__name__ for space in spaces], word="or")
    return f"{'an' if names.startswith('A') else 'a'} {names} space"
