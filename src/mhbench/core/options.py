"""A problem's own options: the parameters of its `read`, after the path."""

import contextlib
import enum
import inspect
import math
import numbers
import types
import typing
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal

from mhbench.core.errors import InputError, unknown
from mhbench.core.params import TRUTH, show

REQUIRED = inspect.Parameter.empty

COMMAND_FLAGS = frozenset(
    """algorithm algorithms baseline constraint evaluations force help instances jobs json max_runs
    memory no_twins objective option output per_instance plot problem range references report
    retry_failed sampler scheduler seed seeds start store target test_instances time timeout trials
    tune twins""".split()  # noqa: SIM905
)
"""The commands' own. A problem's option of such a name is given as `--option NAME=VALUE`."""

_NOUNS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
_COLLECTIONS: dict[Any, type] = {list: list, tuple: tuple, set: set, frozenset: frozenset}
_COLLECTIONS |= dict.fromkeys((Collection, Iterable, Sequence), list)


def flag_of(name: str) -> str:
    """What comes before an option's value on the command line."""
    return f"--option {name}" if name in COMMAND_FLAGS else "--" + name.replace("_", "-")


@dataclass(frozen=True)
class Option:
    name: str
    annotation: Any = Any
    default: Any = None
    keyword_only: bool = field(default=True, compare=False)

    @property
    def kinds(self) -> tuple[Any, ...]:
        """The alternatives in its annotation, less None. There are none if anything will do."""
        found = _alternatives(self.annotation)
        return () if Any in found or object in found else found

    @property
    def choices(self) -> tuple[Any, ...]:
        """The only values that it takes, if its annotation lists them."""
        listed = [kind for kind in self.kinds if typing.get_origin(kind) is Literal]
        every = tuple(value for kind in listed for value in typing.get_args(kind))
        return every if len(listed) == len(self.kinds) else ()

    @property
    def is_switch(self) -> bool:
        return self.kinds == (bool,) or (not self.kinds and isinstance(self.default, bool))

    @property
    def is_numeric(self) -> bool:
        """Whether it may be a number."""
        if self.choices:
            return all(map(is_number, self.choices))
        if self.kinds:
            return int in self.kinds or float in self.kinds
        return self.default is None or self.default is REQUIRED or is_number(self.default)

    @property
    def is_path(self) -> bool:
        return self.kinds == (Path,)

    @property
    def is_collection(self) -> bool:
        """Whether it takes several things, or else the text that lists them."""
        kinds = [typing.get_origin(x) or x for x in self.kinds if x is not str]
        return bool(kinds) and all(kind in _COLLECTIONS or kind is dict for kind in kinds)

    def from_python(self, given: Any) -> Any:
        """Earlier releases passed any value on, and readers written for them still get it so."""
        return self.accept(given) if self.keyword_only else given

    def accept(self, given: Any) -> Any:
        """`given` as its annotation has it. Text is parsed, and a misfit is an InputError."""
        scalar = bool(self.choices) or {*self.kinds} <= {*_NOUNS, Path}
        if not isinstance(given, str | numbers.Real) and not (
            scalar and type(given) in (list, dict)
        ):
            return given  # What else Python may pass, such as an array, is for `read` to judge.
        # Text is kept as text only if nothing else fits, so `int | str` makes a number of "3".
        for kind in sorted(self.kinds, key=lambda kind: (kind is str, kind is not int)):
            if str in self.kinds and isinstance(given, str) and kind not in (int, float, str):
                continue
            with contextlib.suppress(ArithmeticError, KeyError, TypeError, ValueError):
                return _convert(kind, given)
        if not self.kinds:
            return given
        wanted = " or ".join(dict.fromkeys(map(_noun, self.kinds)))
        raise InputError(f"{flag_of(self.name)} must be {wanted}, not {given!r}")


@dataclass(frozen=True)
class Options:
    declared: Mapping[str, Option]
    open_ended: bool = False
    """Whether `read` has `**options`, and so checks the names itself."""

    def takes(self, name: str) -> bool:
        return self.open_ended or name in self.declared

    def get(self, name: str) -> Option:
        return self.declared.get(name) or Option(name)

    def accept(self, problem: str, given: Mapping[str, Any]) -> dict[str, Any]:
        for name in (name for name in given if not self.takes(name)):
            raise unknown(f"option for {problem}:", name, self.declared)
        return {name: self.get(name).from_python(value) for name, value in given.items()}


def options_of(problem: Any) -> Options:
    return _keywords(problem.read, skipped=1)


class NoSuchKind(InputError, TypeError):
    """A relaxation was asked for by name, from a problem that names none."""


def check_kind(factory: Callable[..., Any], kind: Any) -> None:
    """Raise InputError if a relaxation's factory is known not to make this kind."""
    taken = _keywords(factory, skipped=2)
    if not taken.takes("kind"):
        raise NoSuchKind(f"this problem has one relaxation, and none called {kind!r}")
    if (choices := taken.get("kind").choices) and kind not in choices:
        raise unknown("relaxation", kind, choices)


def as_text(value: Any) -> str:
    """An option's value as it is typed. Keys within keys are joined by dots, as in TOML."""
    if isinstance(value, Mapping):
        return ",".join(f"{key}={as_text(item)}" for key, item in flattened(value).items())
    if isinstance(value, list | tuple) and all(isinstance(item, str) for item in value):
        return ",".join(value)
    return show(value.value if isinstance(value, enum.Enum) else value)


def flattened(mapping: Mapping[Any, Any], start: str = "") -> dict[str, Any]:
    """`{"a": {"b": 1}}` as `{"a.b": 1}`."""
    found: dict[str, Any] = {}
    for key, value in mapping.items():
        name = f"{start}{key}"
        found |= flattened(value, name + ".") if isinstance(value, Mapping) else {name: value}
    return found


def is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _keywords(function: Callable[..., Any], skipped: int) -> Options:
    """What a function takes by name, after its first `skipped` arguments."""
    if inspect.ismethod(function):
        function, skipped = function.__func__, skipped + 1
    cached = inspect.isfunction(function) or inspect.isclass(function)
    return (_read_signature if cached else _read_signature.__wrapped__)(function, skipped)


@lru_cache(maxsize=256)
def _read_signature(function: Callable[..., Any], skipped: int) -> Options:
    try:
        every = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return Options({}, open_ended=True)
    source = function.__init__ if isinstance(function, type) else function  # type: ignore[misc]
    names = getattr(inspect.unwrap(source), "__globals__", {})
    named = [x for x in every if x.kind is x.KEYWORD_ONLY or x in every[skipped:]]
    declared = {
        x.name: Option(x.name, evaluated(x.annotation, names), x.default, x.kind is x.KEYWORD_ONLY)
        for x in named
        if x.kind in (x.KEYWORD_ONLY, x.POSITIONAL_OR_KEYWORD)
    }
    return Options(declared, any(x.kind is x.VAR_KEYWORD for x in every))


def evaluated(annotation: Any, names: dict[str, Any]) -> Any:
    """One annotation at a time, so that a name known only to type checkers spoils no other."""
    if isinstance(annotation, str):
        holder = types.SimpleNamespace(__annotations__={"": annotation})
        try:
            return typing.get_type_hints(holder, names)[""]
        except Exception:
            return Any
    return Any if annotation is REQUIRED else annotation


def _alternatives(annotation: Any) -> tuple[Any, ...]:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        return _alternatives(arguments[0])
    if origin in (typing.Union, types.UnionType):
        return tuple(kind for argument in arguments for kind in _alternatives(argument))
    return () if annotation in (None, type(None)) else (annotation,)


def _convert(kind: Any, given: Any) -> Any:
    origin, arguments = typing.get_origin(kind) or kind, typing.get_args(kind)
    if origin is Literal:
        return _among(arguments, given)
    if kind is bool:
        return TRUTH[str(given).lower()]
    if kind in (int, float):
        return _number(kind, given)
    if isinstance(kind, enum.EnumType):
        members: dict[str, Any] = {as_text(member): member for member in list[Any](kind)}
        return members[as_text(given)]
    if not isinstance(given, str):
        if kind in (str, Path) or origin in _COLLECTIONS:
            raise TypeError
        return given
    if origin in _COLLECTIONS:
        texts = [x.strip(" '\"") for x in given.strip("()[]{}, ").split(",") if x]
        if origin is not tuple or ... in arguments or not arguments:
            arguments = (arguments[0] if arguments else Any,) * len(texts)
        items = [Option("", x).accept(text) for x, text in zip(arguments, texts, strict=True)]
        return _COLLECTIONS[origin](items)
    if origin is not kind:
        raise TypeError  # Text has no agreed form for a mapping, say.
    return kind(given)  # Such as a Path or a Fraction.


def _among(choices: tuple[Any, ...], given: Any) -> Any:
    for choice in choices:
        with contextlib.suppress(KeyError, TypeError, ValueError):
            if (given if choice is None else _convert(type(choice), given)) == choice:
                return choice
    raise ValueError


def _number(kind: type, given: Any) -> Any:
    if isinstance(given, str):
        with contextlib.suppress(ValueError):
            return _number(kind, kind(given))
        given = float(given)  # Such as 1e3, for a whole number.
    if not is_number(given) or math.isnan(given) or (kind is int and given % 1 != 0):
        raise ValueError
    return int(given) if kind is int else given


def _noun(kind: Any) -> str:
    origin = typing.get_origin(kind) or kind
    if origin is Literal:
        return "one of " + ", ".join(map(show, typing.get_args(kind)))
    if origin in _COLLECTIONS:
        items = [_noun(item) for item in typing.get_args(kind) if item not in (..., Any)]
        return "a list" + f" ({', '.join(items)})" * bool(items)
    if isinstance(kind, enum.EnumType):
        return "one of " + ", ".join(map(as_text, kind))
    return _NOUNS.get(kind) or f"a {getattr(kind, '__name__', kind)}"
