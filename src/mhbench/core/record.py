"""What is kept of a finished run."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from mhbench.core.budget import Budget
from mhbench.core.suite import Reference

FAILURES = ("timeout", "error", "invalid")


@dataclass(frozen=True, slots=True)
class Outcome:
    """The referee's findings. Solution and trace stay JSON text, which keeps many runs small."""

    status: str
    objective: float | None = None
    lower_bound: float | None = None
    seconds: float = 0.0
    evaluations: int = 0
    seconds_to_best: float | None = None
    message: str = ""
    traceback: str = ""
    solution: str = "null"
    trace: str = "[]"
    trail_updates: int | None = None
    """How often ants were sent out on trails that had changed; None if no ant was."""


@dataclass(frozen=True, slots=True)
class RunRecord:
    """One finished and refereed run. The harness makes it."""

    problem: str
    instance: str
    algorithm: str
    label: str
    """The algorithm with its settings, as tables name it."""
    params: Mapping[str, Any]
    seed: int
    status: str
    """`ok`, `infeasible`, `no_solution`, `timeout`, `error` or `invalid`."""
    objective: float | None
    lower_bound: float | None
    seconds: float
    evaluations: int
    seconds_to_best: float | None
    message: str
    """Why the status is not `ok`."""
    traceback: str = field(repr=False)
    reference: Reference | None
    provenance: Mapping[str, Any] = field(repr=False)
    _budget: Budget = field(repr=False)
    _solution: str = field(repr=False)
    _trace: str = field(repr=False)
    notes: Sequence[str] = ()
    """How the input was read, and any warning about it."""

    @property
    def solution(self) -> dict[str, Any] | None:
        """The best solution, in the problem's JSON form."""
        return json.loads(self._solution)

    @property
    def trace(self) -> list[list[Any]]:
        """`[seconds, evaluations, cost, bound]` at each improvement; None until there is one."""
        return json.loads(self._trace)

    @property
    def gap(self) -> float | None:
        """The duality gap, `(objective - lower_bound) / objective`."""
        if self.objective is None or self.lower_bound is None:
            return None
        return max(0.0, relative(self.objective - self.lower_bound, self.objective))

    def to_dict(self) -> dict[str, Any]:
        """The run as `--json` prints it."""
        plain = ("problem", "instance", "algorithm", "label", "params", "seed", "status")
        measured = ("objective", "lower_bound", "gap", "seconds", "evaluations", "seconds_to_best")
        reference = self.reference and {
            name: getattr(self.reference, name) for name in ("value", "proven", "source")
        }
        return {
            **{name: getattr(self, name) for name in (*plain, *measured, "message", "traceback")},
            "budget": {"time": self._budget.time, "evaluations": self._budget.evaluations},
            "reference": reference,
            "solution": self.solution,
            "trace": self.trace,
            "provenance": self.provenance,
            "notes": list(self.notes),
        }


def relative(difference: float, base: float) -> float:
    """`difference / |base|`. Against a base of zero, any difference counts as 100 %."""
    if base == 0:
        return math.copysign(1.0, difference) if abs(difference) > 1e-9 else 0.0
    return difference / abs(base)


def slack(value: float, reference: Reference | None = None) -> float:
    """How far two costs may differ through rounding alone."""
    return 1e-9 * max(abs(value), 1e-3) + (reference.tolerance if reference else 0.0)


def to_json(value: Any) -> str:
    """Strict, compact JSON. NumPy values become plain ones."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False, default=_plain)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"a {type(value).__name__} cannot be written as JSON")
