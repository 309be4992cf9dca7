"""The base of the standard problems."""

import dataclasses
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ClassVar

import mhbench


class StandardProblem(mhbench.Problem):
    instance_class: ClassVar[Any]
    """A dataclass that checks its fields. A mapping of them is taken for an instance too."""

    default_algorithm = "ils:intensify=0.99"

    def apply_reading_options(self, case: mhbench.Case, options: Mapping[str, Any]) -> mhbench.Case:
        case = super().apply_reading_options(case, options)
        if isinstance(case.instance, self.instance_class):
            return case
        fields = dataclasses.fields(self.instance_class)
        needed = [field.name for field in fields if field.default is dataclasses.MISSING]
        optional = [field.name for field in fields[len(needed) :]]
        given = set(case.instance) if isinstance(case.instance, Mapping) else set()
        if not {*needed} <= given <= {*needed, *optional}:
            others = "".join(f", and perhaps {name}" for name in optional)
            raise mhbench.InputError(
                f"an instance of {type(self).__name__} is a file, a suite's member, or a "
                f"dictionary with the keys {', '.join(needed)}{others}"
            )
        with blaming(case.name):
            return dataclasses.replace(case, instance=self.instance_class(**case.instance))


@contextmanager
def blaming(source: object) -> Iterator[None]:
    """Puts the name of a file, or the like, before any complaint about an instance."""
    try:
        yield
    except mhbench.InputError as error:
        raise mhbench.InputError(f"{source}: {error}") from None


def integers(given: Any, name: str, count: int | None = None) -> list[int]:
    """For referees: part of a solution that must be a list of whole numbers, none negative."""
    if not isinstance(given, list | tuple) or count not in (None, len(given)):
        amount = "" if count is None else f"{count:,} "
        raise mhbench.Infeasible(f"{name} must be a list of {amount}whole numbers")
    for value in given:
        if isinstance(value, str) or not hasattr(value, "__mod__") or value % 1 != 0 or value < 0:
            raise mhbench.Infeasible(f"{name} must hold whole numbers from 0, not {value!r}")
    return [int(value) for value in given]
