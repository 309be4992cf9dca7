"""The base class of problems."""

import dataclasses
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

from mhbench.core.errors import InputError
from mhbench.core.options import flag_of
from mhbench.core.suite import Case


class Share(float):
    """A fraction in a `Table`, which the terminal and a workbook show as a percentage."""


@dataclasses.dataclass(frozen=True)
class Table:
    """Rows of text and numbers, for the terminal or a spreadsheet."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    brief: bool = True
    """Whether the terminal shows it. Exports hold every table."""


class Problem:
    """Only `evaluate` is required. It is minimised, unless `direction = "maximize"` is set.

    Algorithms and capabilities always minimise: there, a cost is the objective negated.
    """

    interface: ClassVar[int] = 1
    """The version of the plugin interface that this problem was written for."""

    offers: ClassVar[Mapping[type, Callable[..., Any]]] = {}
    """For each capability, what makes it: `factory(prepared, run, **options)`."""

    default_algorithm: ClassVar[str | None] = None
    """The spec that `solve` uses when none is given."""

    default_suite: ClassVar[str | None] = None
    """The suite that `tune` uses when none is given."""

    required_sheet_names: ClassVar[Collection[str]] = ()
    """If an instance is a folder of CSV files, names that mark one, in lower case and with no
    suffix. Other files in that folder are then not taken for instances."""

    optional_sheet_names: ClassVar[Collection[str]] = ()
    """Other sheets that `read` would use. No result may take either kind of name there."""

    def evaluate(self, instance: Any, solution: Mapping[str, Any]) -> float:
        """The referee: the true cost of an encoded solution. Raise Infeasible if it has none.

        Keep it plain, and share no code with the search.
        """
        raise NotImplementedError(f"{type(self).__name__} must define evaluate")

    def example(self) -> Any:
        """A small feasible instance, for `mhbench plugin check`."""
        raise InputError(f"{type(self).__name__} defines no example() instance")

    def read(self, path: Path) -> Case | Sequence[Case]:
        """Read an instance, or the several that a file holds, raising InputError for a bad file.

        Keyword-only parameters are the problem's options. Their annotations, their defaults and
        the `Args:` of this docstring make the commands' flags and the keywords of `load`.
        """
        raise InputError(f"{type(self).__name__} reads no files; name one of its suites")

    def instances_among_entries(self, folder: Path, entries: Sequence[Path]) -> Sequence[Path]:
        """What to `read` in a folder that no sheet's name marks as one instance.

        By default that is each of its `entries`. Give `[folder]` if they are parts of one instance.
        """
        return entries

    def apply_reading_options(self, case: Case, options: Mapping[str, Any]) -> Case:
        """A case that came from a suite or from Python, under those options that were given.

        `load` passes every such case through this, so it may also turn other data into an instance.
        """
        for name in options:
            raise InputError(
                f"{flag_of(name)} applies to files, and {case.name} is not being read from one"
            )
        return case

    def cases_for_default_sweep(
        self, case: Case, solve: Callable[[], Mapping[str, Any]]
    ) -> tuple[str, Mapping[Any, Case]] | None:
        """What `sweep` does when it is told no values: an option's name, and a case for each value.

        `solve()` solves `case` as it is, and gives the encoded solution.
        """
        return None

    def columns_for_sweep_table(
        self, instance: Any, solution: Mapping[str, Any]
    ) -> Mapping[str, Any]:
        """What `sweep` says of a feasible solution: by heading, a number, text or list of text."""
        return {}

    def space_of_solutions(self, instance: Any) -> Any:
        """The `space` of its `Objective`, if it offers one. None stands for any space of integers.

        An algorithm, or a factory in `offers`, whose `only_for_spaces` leaves it out is not used.
        """
        return None

    def prepare(self, instance: Any) -> Any:
        """What capabilities are made from. Called off the clock, and shared between runs."""
        return instance

    def encode(self, prepared: Any, solution: Any) -> dict[str, Any]:
        """A solution array as plain JSON data."""
        return {"values": solution.tolist()}

    def decode_start_solution(self, prepared: Any, solution: Mapping[str, Any]) -> Any:
        """The array for a feasible encoded solution, so that a search can start from it.

        A solution that is a single list needs no more than this.
        """
        import numpy as np  # Not at the top, since `--help` imports this module.

        lists = [value for value in solution.values() if isinstance(value, list)]
        return np.array(lists[0]) if len(lists) == 1 else None

    def export(self, instance: Any) -> Any:
        """The instance as JSON data (arrays allowed), for external programs."""
        return vars(instance) if dataclasses.is_dataclass(instance) else instance

    def why_infeasible(self, instance: Any) -> str | None:
        """A reason that proves the instance to have no solution, if one is plain to see."""
        return None

    def bound_before_any_search(self, instance: Any) -> float | None:
        """A proven bound on the objective: a lower one, or an upper one if that is maximised.

        Every run starts with it, whatever the algorithm, and ends on reaching it. It is worked out
        off the clock, so keep it quick.
        """
        return None

    def explain_proven_infeasibility(self, instance: Any) -> str:
        """The likely cause, for the message once a search has proved that there is no solution."""
        return ""

    def explain_rejected_claim(self, instance: Any, solution: Mapping[str, Any]) -> str:
        """What the search may have overlooked, once the referee has found its claim to be false."""
        return ""

    def describe(self, instance: Any, solution: Mapping[str, Any]) -> Sequence[Table]:
        """A feasible encoded solution in the user's terms."""
        return [Table("Solution", ["key", "value"], [[k, str(v)] for k, v in solution.items()])]

    def draw(self, instance: Any, solution: Mapping[str, Any], axes: Any) -> None:
        """Draw a feasible encoded solution on Matplotlib axes."""
        raise InputError(f"{type(self).__name__} has no picture of its solutions")

    def template(self) -> Sequence[Table]:
        """Example sheets that `read` takes, for users to fill in."""
        raise InputError(f"{type(self).__name__} has no spreadsheet template")


def sign_of(problem: Any) -> int:
    """What turns the problem's objective into a cost, and back."""
    direction = getattr(problem, "direction", None)
    return -1 if isinstance(direction, str) and direction == "maximize" else 1


def as_whole(solution: Any) -> Any:
    """An array of whole numbers as integers, as other libraries give them in floats."""
    if solution.dtype.kind in "fb" and (abs(solution) < 2**53).all() and (solution % 1 == 0).all():
        return solution.astype(int)
    return solution
