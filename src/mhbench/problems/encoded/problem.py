"""The base class of problems that are given by a space and an objective."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from mhbench.core import capabilities
from mhbench.core.errors import Infeasible, InputError
from mhbench.core.problem import Problem
from mhbench.problems.encoded.box import in_type_of, members_of
from mhbench.problems.encoded.calls import checked, no_violation
from mhbench.problems.encoded.program import Program
from mhbench.problems.encoded.search.ants import Ants
from mhbench.problems.encoded.search.black_box import BlackBox
from mhbench.problems.encoded.search.crossover import Crossovers
from mhbench.problems.encoded.search.local_search import Search
from mhbench.problems.encoded.search.neighbourhood import Moves
from mhbench.problems.encoded.search.rebuilding import Rebuilder


class EncodedProblem(Problem):
    """Define `space` and `objective`, and construction, moves and local search come with it.

    In a `Real` space only `Objective` does, and the default algorithm is `cma-es`.

    The static functions are compiled if the instance is a dictionary or a named tuple of arrays
    and numbers.
    None may change `x`. The referee calls them uncompiled.
    """

    direction: ClassVar[str] = "minimize"
    default_algorithm = "ils:intensify=0.97"
    offers = {
        capabilities.Construction: Ants,
        capabilities.Crossover: Crossovers,
        capabilities.DestroyRepair: Rebuilder,
        capabilities.LocalSearch: Search,
        capabilities.Neighbourhood: Moves,
        capabilities.Objective: BlackBox,
    }

    delta: ClassVar[Any] = None
    """Optionally a static `delta(x, instance, i, j)`: the change in the objective if `x[i]` and
    `x[j]` were swapped in a permutation, or in another space if `x[i]` became `j`."""
    insert_delta: ClassVar[Any] = None
    """The same for a permutation, if `x[i]` were taken out and put in at place `j`."""
    reverse_delta: ClassVar[Any] = None
    """The same, if `x[i]` to `x[j]`, with `i < j` and both included, were reversed."""

    numba_boundscheck: ClassVar[bool] = True
    """Set it to False, once the functions are known to be right, to compile them without the test
    of each index. One out of range then gives a wrong number or a crash."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if cls.direction not in ("minimize", "maximize"):
            raise InputError(f'direction must be "minimize" or "maximize", not {cls.direction!r}')

    def space(self, instance: Any) -> Any:
        """A `Permutation`, a `Subset`, an `Assignment` or a `Real`."""
        raise InputError(f"{type(self).__name__} must define space(self, instance)")

    @staticmethod
    def objective(x: Any, instance: Any) -> float:
        raise NotImplementedError("define it as a @staticmethod of x and instance")

    violation = staticmethod(no_violation)

    def visibility(self, instance: Any) -> Any:
        """Optionally how attractive each value is at each place, or each item of a subset."""
        return None

    def space_of_solutions(self, instance: Any) -> Any:
        return self.space(instance)

    def prepare(self, instance: Any) -> Program:
        return Program(self, instance)

    def encode(self, prepared: Any, solution: Any) -> dict[str, Any]:
        return {"values": in_type_of(getattr(prepared, "space", None), solution).tolist()}

    def export(self, instance: Any) -> Any:
        return instance._asdict() if hasattr(instance, "_asdict") else super().export(instance)

    def evaluate(self, instance: Any, solution: Mapping[str, Any]) -> float:
        objective, violation = checked(self, _member(self.space(instance), solution), instance)
        if violation > 0:
            raise Infeasible(f"its violation is {violation:.6g}")
        if math.isinf(objective):
            raise Infeasible("its objective is infinite")
        return objective

    def explain_rejected_claim(self, instance: Any, solution: Mapping[str, Any]) -> str:
        """Whether the search saw another cost than the plain functions."""
        try:
            x = _member(self.space(instance), solution)
        except Infeasible:
            return ""
        return Program(self, instance).disagreement(x)


def _member(space: Any, solution: Mapping[str, Any]) -> Any:
    """The `x` of an encoded solution, as the problem's functions get it."""
    x = in_type_of(space, np.array(solution.get("values", ())))
    if fault := members_of(space).fault(x):
        raise Infeasible(fault)
    return x if x.dtype.kind == "f" else x.astype(np.int64)
