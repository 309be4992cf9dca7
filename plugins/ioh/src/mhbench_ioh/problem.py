"""What the two suites share: an instance names one of ioh's functions, and ioh evaluates it."""

import contextlib
import dataclasses
import io
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, ClassVar

import mhbench


@dataclasses.dataclass(frozen=True)
class Function:
    """ioh's own objects cannot be sent to a worker, so this stands for one."""

    function: int
    dimension: int
    variant: int = 1
    """What ioh calls the instance: which shift and rotation of the function."""
    precision: bool = False
    """Whether the optimum is taken off each value."""


@dataclasses.dataclass
class _Searched:
    """The instance as the search has it. Only its calls reach an ioh object of the user's."""

    function: Function
    target: Any


class _Encoded(dict[str, Any]):
    """A solution that the search asks the price of. The referee reads its own from JSON text."""


@lru_cache(maxsize=32)
def made(suite: str, function: Function) -> Any:
    """An ioh object of our own, whose counter nobody reads."""
    import ioh

    kind = getattr(ioh.ProblemClass, suite)
    try:
        return ioh.get_problem(function.function, function.variant, function.dimension, kind)
    except (TypeError, ValueError) as error:
        raise mhbench.InputError(
            f"ioh has no {suite} function {function.function} in dimension {function.dimension}: "
            + str(error).partition("\n")[0]
        ) from None


class IohProblem(mhbench.EncodedProblem):
    """An instance is a `Function`, a dictionary of its fields, or what `ioh.get_problem` gives."""

    suite_name: ClassVar[str]

    def optimum(self, function: Function) -> mhbench.Reference | None:
        raise NotImplementedError

    def objective(self, x: Any, instance: Any) -> float:  # type: ignore[override]
        function = self.function_of(instance)
        own = made(self.suite_name, function)
        value = (instance.target if isinstance(instance, _Searched) else own)(x.tolist())
        return value - own.optimum.y if function.precision else value

    def encode(self, prepared: Any, solution: Any) -> dict[str, Any]:
        return _Encoded(super().encode(prepared, solution))

    def evaluate(self, instance: Any, solution: Mapping[str, Any]) -> float:
        """So that a `run.report` with no cost reaches an ioh object of the user's too."""
        if isinstance(solution, _Encoded) and not isinstance(instance, Function | Mapping):
            instance = _Searched(self.function_of(instance), instance)
        return super().evaluate(instance, solution)

    def function_of(self, instance: Any) -> Function:
        if isinstance(instance, Function):
            return instance
        if isinstance(instance, _Searched):
            return instance.function
        import ioh

        if isinstance(instance, getattr(ioh.problem, self.suite_name)):
            about = instance.meta_data
            return Function(about.problem_id, about.n_variables, about.instance)
        if isinstance(instance, Mapping):
            with contextlib.suppress(TypeError):
                return Function(**instance)
        raise mhbench.InputError(
            f"an instance is one of ioh's {self.suite_name} problems, or a dictionary with the "
            f"keys function and dimension, and perhaps variant; not {instance!r:.60}"
        )

    def apply_reading_options(self, case: mhbench.Case, options: Mapping[str, Any]) -> mhbench.Case:
        """The optimum is looked up here, so that listing the suites does not need ioh."""
        function = dataclasses.replace(self.function_of(case.instance), **options)
        for name in ("function", "dimension", "variant"):
            if not hasattr(value := getattr(function, name), "__index__") or value < 1:
                raise mhbench.InputError(f"{name} must be a whole number from 1, not {value!r}")
        optimum = self.optimum(function)
        if isinstance(case.instance, Function | Mapping):
            case = dataclasses.replace(case, instance=function)
        else:  # An ioh object is what it is.
            case = super().apply_reading_options(case, options)
        return dataclasses.replace(case, reference=case.reference or optimum)

    def prepare(self, instance: Any) -> Any:
        function = self.function_of(instance)
        searched = _Searched(function, made(self.suite_name, function))
        # The advice on how to get an objective compiled is of no use for ioh's C++.
        with contextlib.redirect_stderr(io.StringIO()):
            prepared = super().prepare(searched)
        if not isinstance(instance, Function):
            searched.target = instance  # Only now, since preparing tries a few solutions.
        return prepared

    def explain_rejected_claim(self, instance: Any, solution: Mapping[str, Any]) -> str:
        return "" if isinstance(instance, Function) else "was the ioh problem changed or inverted?"
