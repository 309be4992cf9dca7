"""Makes a problem's options of the flags that its command does not know."""

import contextlib
import difflib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mhbench.core.errors import InputError
from mhbench.core.options import COMMAND_FLAGS, Option, Options, flag_of, is_number, options_of
from mhbench.core.text import listing

Flag = tuple[str, str | None]
"""As it was typed, and its value if it had one."""

_RELEASED: dict[str, type] = dict.fromkeys(
    ("capacity", "max_distance", "rate", "unit_rate", "service_level", "z_alpha", "z_beta"), float
) | dict.fromkeys(("format", "open_sites", "cost_basis", "cost_rows", "decimal", "encoding"), str)
"""Earlier releases passed these to any reader, as these types. One that declares none still gets
them so."""


def name_of(flag: str) -> str:
    return flag.removeprefix("--").replace("-", "_")


def switched(taken: Options, flag: str) -> tuple[str, bool] | None:
    """The option and its value, if this flag can stand alone."""
    name = name_of(flag)
    if name in taken.declared:
        return (name, True) if taken.get(name).is_switch else None
    return (name[3:], False) if name.startswith("no_") and taken.get(name[3:]).is_switch else None


@dataclass(frozen=True)
class ProblemFlags:
    flags: Sequence[Flag]
    assignments: Sequence[str]
    """The values of `--option`."""
    references: Path | None
    known: Sequence[str]
    """The command's own flags, one of which a slip may have been meant for."""

    def options(self, problem: str | None, instances: str, sweep: bool = False) -> dict[str, Any]:
        """The keywords for `load`. For a `sweep`, ranges and lists stay text."""
        from mhbench.api.sweep_values import is_several
        from mhbench.reading.instances import problem_of
        from mhbench.reading.scripts import find_problem

        found: dict[str, Any] = {} if self.references is None else {"references": self.references}
        if not self.flags and not self.assignments:
            return found
        title, model = find_problem(problem or problem_of(instances))
        taken = options_of(model)
        given = [self._flagged(title, taken, *flag) for flag in self.flags]
        texts: dict[str, Any] = {}
        for name, value in (*given, *map(_assigned, self.assignments)):
            repeated = name in texts and taken.get(name).is_collection
            texts[name] = f"{texts[name]},{value}" if repeated else value
        for name, value in texts.items():
            kept = not isinstance(value, str) or (sweep and is_several(value))
            found[name] = value if kept else _parsed(taken.get(name), value)
        return found

    def _flagged(self, title: str, taken: Options, flag: str, text: str | None) -> tuple[str, Any]:
        from mhbench.reading.references import FILE_OPTIONS

        name, switch = name_of(flag), switched(taken, flag)
        if switch and text is None and switch[0] not in COMMAND_FLAGS:
            return switch
        if switch and not switch[1]:
            raise InputError(f"{flag} takes no value, and was given {text!r}")
        # A reader with `**options` would swallow a slip, so other names need `--option`.
        names = {*taken.declared, *(_RELEASED if taken.open_ended else ())} - COMMAND_FLAGS
        if name not in names and not (self.references and name in FILE_OPTIONS):
            own = list(map(flag_of, taken.declared))
            close = difflib.get_close_matches(flag, [*self.known, *own], n=1, cutoff=0.7)
            hint = f" (did you mean {close[0]}?)" if close else ""
            has = f"has {listing(own, most=20)}" if own else "declares no options of its own"
            other = "; give it others as --option NAME=VALUE" * taken.open_ended
            raise InputError(f"no such option: {flag}{hint}; {title} {has}{other}")
        if text is None:
            raise InputError(f"{flag} needs a value")
        return name, text


def _assigned(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or name_of(name) in ("instances", "problem", "references"):
        raise InputError(
            f"write --option as NAME=VALUE, for an option of the problem, not {text!r}"
        )
    return name_of(name), value


def _parsed(option: Option, text: str) -> Any:
    """With no annotation, the type is the default's, or else what the text looks like."""
    if option.kinds:
        return option.accept(text)
    if isinstance(option.default, bool | str | float):
        return Option(option.name, type(option.default)).accept(text)
    if is_number(option.default):
        return Option(option.name, int | float).accept(text)
    if option.name in _RELEASED:
        return Option(option.name, _RELEASED[option.name]).accept(text)
    with contextlib.suppress(InputError):
        return Option(option.name, int | float).accept(text)
    return text
