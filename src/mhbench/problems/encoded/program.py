"""Joins a problem's functions to the search: compiled if they can be, and else as they are."""

import contextlib
import math
import sys
import types
import warnings
from functools import cached_property
from typing import Any

import numpy as np
from numba.core.errors import NumbaError

from mhbench.core import overflow
from mhbench.core.capabilities import Array
from mhbench.core.copies import Copies
from mhbench.core.errors import InputError, WrongDelta
from mhbench.core.problem import sign_of
from mhbench.core.run import Run
from mhbench.kernels.compiling import renew_helpers
from mhbench.problems.encoded import joining, pricing
from mhbench.problems.encoded.box import members_of
from mhbench.problems.encoded.calls import call, checked, no_violation, plain, shown
from mhbench.problems.encoded.diagnosis import why_not_compiled
from mhbench.problems.encoded.moves import (
    INSERT,
    KINDS,
    PERMUTATION,
    REAL,
    REVERSE,
    SET,
    SUBSET,
    SWAP,
    Shape,
)
from mhbench.problems.encoded.recall import Recall
from mhbench.problems.encoded.records import compilable
from mhbench.problems.encoded.tally import Tally

_TRIALS = 4
_DELTA_OF = {SWAP: "delta", SET: "delta", INSERT: "insert_delta", REVERSE: "reverse_delta"}
_told: set[str] = set()


class Program:
    """What runs on one instance share."""

    def __init__(self, problem: Any, instance: Any) -> None:
        self.problem, self._original, self.space = problem, instance, problem.space(instance)
        self.shape, self.name = Shape.of(self.space), type(problem).__name__
        self.members, self._sign = members_of(self.space), sign_of(problem)
        names = pricing.DELTAS if self.shape.kind == PERMUTATION else ("delta",)
        has_moves = self.shape.choices > 1
        self.deltas = [name for name in names if has_moves and getattr(problem, name) is not None]
        own = {name: plain(problem, name) for name in ("objective", "violation", *self.deltas)}
        self.constrained = own["violation"] is not no_violation
        self.priced = [kind for kind, name in _DELTA_OF.items() if name in self.deltas]
        """The kinds of move that have a delta."""
        priced = sum(1 << kind for kind in self.priced)
        constants = {"SIGN": self._sign, "CONSTRAINED": self.constrained, "PRICED": priced}
        check_bounds = bool(problem.numba_boundscheck)
        renew_helpers([getattr(f, "__func__", f) for f in own.values()], check_bounds)
        rng = np.random.default_rng(0)
        trials = [self.members.random(rng) for _ in range(_TRIALS)]
        with np.errstate(over="ignore"):  # An overflow gets a line of its own, later.
            truths = [checked(problem, x, instance) for x in trials]
        if self.shape.kind != REAL:
            self.visibility = self._visibility(problem.visibility(instance))
        self.rounding = _rounding([objective for objective, _ in truths], instance)
        """The share of the objective by which a delta may differ from its change."""
        costs = [self._sign * objective for objective, _ in truths]
        usable = np.isfinite(costs).all() and not self.constrained
        self.typical_cost = float(np.mean(costs)) if usable else -math.inf
        """That of a random solution, unless it may be cheap through being infeasible."""
        self.note = ""
        """For each run's notes, if the compiled functions disagree with the plain ones."""
        self.instance = compilable(instance)
        reason = self._compile(own, constants, check_bounds, trials[-1])
        for x, truth in () if reason else zip(trials, truths, strict=True):
            reason = self._disagreement(x, truth)
            self.note = reason and f"{self.name} ran as plain Python: {reason}"
            if reason:
                self._refuse_overflow(x)
                break
        self.is_compiled = not reason
        self._run: Run | None = None
        if reason:
            self.instance, self.kernels = instance, joining.Joined(own | constants, compiled=False)
            notice = f"{self.name} runs as plain Python, often 10 to 100 times slower: {reason}"
            with contextlib.suppress(OSError):
                print(notice + "\n" if notice not in _told else "", end="", file=sys.stderr)
            _told.add(notice)

    def _compile(self, own: dict[str, Any], constants: Any, check_bounds: bool, x: Array) -> str:
        """Why the functions cannot be compiled; empty if they now are."""
        if not all(isinstance(function, types.FunctionType) for function in own.values()):
            return "to be compiled, its functions must each be a @staticmethod"
        self.kernels = joining.compiled(own, constants, check_bounds)
        calls: list[Any] = [(pricing.value, ())]
        calls += [(pricing.DELTAS[name], (0, 1)) for name in self.deltas]
        for kernel, arguments in calls:
            try:
                # After an IndexError it has compiled. The search meets that fault, if it matters.
                with warnings.catch_warnings(action="ignore"), contextlib.suppress(IndexError):
                    self.kernels[kernel](read_only(x), self.instance, *arguments)
            except Exception as error:
                return why_not_compiled(error, own.values(), self._original)
        return ""

    def accounts(self, run: Run) -> tuple[Tally, pricing.Audit, Recall]:
        """What all the capabilities of a run share."""
        if self._run is not run:
            self._run = run
            self._accounts = Tally(run), pricing.Audit.new(self.rounding), Recall(run)
        return self._accounts

    def quick_kinds(self, run: Run) -> list[int]:
        """The kinds of move whose delta saves budget. None does if evaluations are limited."""
        return self.priced if run.evaluations_left > sys.maxsize // 2 else []

    def effort(self, run: Run) -> Array:
        """What each kind of move takes of this run's budget, where the cheapest takes 1."""
        effort, quick = np.ones(KINDS), self.quick_kinds(run)
        if quick and not set(self.shape.moves()) <= set(quick):
            effort[:], effort[quick] = self._saving, 1.0
        return effort

    @cached_property
    def _saving(self) -> float:
        """How many times quicker a move is with a delta. It is timed, so runs need not repeat."""
        x, kinds = self.shape.random(np.random.default_rng(0)), self.shape.moves()
        walker = pricing.Walker(
            x, read_only(x), np.ones(1, np.uint64), np.zeros(1, np.int64), pricing.Audit.new(0.0)
        )
        walker.audit.wait[:] = sys.maxsize
        slow, quick = (
            self.run(pricing.time_moves, x, self.shape, walker, self.instance, own)
            for own in (kinds[~np.isin(kinds, self.priced)], kinds[np.isin(kinds, self.priced)])
        )
        return max(1.0, slow / quick)

    def plain_violation(self, x: Array) -> float:
        """The violation as the referee will work it out."""
        return call(self.problem, "violation", x, self._original)

    def disagreement(self, x: Array) -> str:
        """How the compiled functions differ from the plain ones at `x`; empty if they do not."""
        if not self.is_compiled:
            return ""
        return self._disagreement(x, checked(self.problem, x, self._original))

    def _disagreement(self, x: Array, truth: tuple[float, float]) -> str:
        try:
            cost, violation = self.kernels[pricing.value](read_only(x), self.instance)
        except Exception as error:
            return f"compiled, it raises {type(error).__name__} at {shown(x)}"
        (objective, true_violation), priced = truth, violation < pricing.UNPRICED
        if priced and (violation > 0) != (true_violation > 0):
            found = f"violation gives {violation:.10g} in place of {true_violation:.10g}"
        elif violation == pricing.UNPRICED and math.isfinite(objective) and not true_violation > 0:
            found = f"objective gives no finite number in place of {objective:.10g}"
        elif priced and not np.isclose(self._sign * cost, objective, 1e-7, 1e-9):
            found = f"objective gives {self._sign * cost:.10g} in place of {objective:.10g}"
        else:
            return ""
        return f"compiled, its {found}, at {shown(x)}"

    def _refuse_overflow(self, x: Array) -> None:
        """An overflow is the likeliest cause of a disagreement, and the one to name."""
        copies = Copies(self._original)
        overflow.refuse(
            self.problem, lambda problem: checked(problem, x, copies.make(overflow.watched))[0]
        )

    def _visibility(self, given: Any) -> Array:
        shape = self.shape
        wanted = (shape.length,) if shape.kind == SUBSET else (shape.length, shape.choices)
        values = np.ones(wanted) if given is None else np.array(given, dtype=float)
        if values.shape != wanted or not (np.isfinite(values) & (values >= 0)).all():
            raise InputError(
                f"{type(self.problem).__name__}.visibility must give finite numbers, none "
                f"negative, in the shape {wanted}"
            )
        values = np.atleast_2d(values)
        return np.maximum(values / np.maximum(values.max(axis=1, keepdims=True), 1e-300), 1e-12)

    def run(self, kernel: Any, x: Array, *arguments: Any) -> Any:
        """Call a kernel, which works on `x`."""
        try:
            return self.kernels[kernel](*arguments)
        except Exception as error:
            if self.is_compiled and isinstance(error, NumbaError):
                raise  # The problem's functions have compiled, so the fault is not theirs.
            what = f"raised {type(error).__name__}: {str(error)[:200]}"
            if "read-only" in str(error):
                what = "must work on a copy, and changes x or the instance"
            raise self.fault(x, what) from error

    def fault(self, x: Array, what: str = "returned NaN") -> InputError:
        """The error for a kernel that failed at `x`. The plain functions often say more."""
        checked(self.problem, x, self._original)
        which = " or ".join(self.deltas) or "objective"
        return InputError(f"{self.name}.{which} {what} near {shown(x)}")

    def wrong_delta(self, x: Array, audit: Any) -> WrongDelta:
        """The error for the move from `x` that an audit has found to be priced wrongly."""
        self._refuse_overflow(x)
        kind, i, j = (int(audit[name]) for name in ("kind", "first", "second"))
        move = {
            SET: f"setting x[{i}] to {j}",
            SWAP: f"swapping x[{i}] and x[{j}]",
            INSERT: f"moving x[{i}] to place {j}",
            REVERSE: f"reversing x[{i}] to x[{j}]",
        }[kind]
        twice = kind != SET and self.shape.kind != PERMUTATION
        said, true = (self._sign * audit[name] + 0.0 for name in ("said", "true"))
        return WrongDelta(
            f"{self.name}.{_DELTA_OF[kind]} gives {said:.12g}{' in two calls' * twice} for {move}, "
            f"but the objective changes by {true:.12g}, at {shown(x)}"
        )


def _rounding(objectives: list[float], instance: Any) -> float:
    """Whole numbers are exact, and single precision is rough."""
    values = np.clip(np.nan_to_num(objectives), -1e30, 1e30)
    whole = (values % 1 == 0).all()
    fields = instance if isinstance(instance, tuple | dict) else getattr(instance, "__dict__", ())
    parts = [instance, *(fields.values() if isinstance(fields, dict) else fields)]
    single = (values.astype(np.float32) == values).all() or any(
        isinstance(part, np.ndarray) and part.dtype in (np.float16, np.float32) for part in parts
    )
    if single and not (whole and np.abs(values).max() < 2**24):
        return 1e-4
    # A large constant in the objective must not hide errors of the size of a move.
    spread = float(np.ptp(values) / np.abs(values).max()) if np.ptp(values) else 1.0
    return min(1e-9 if whole else 1e-6, max(0.01 * spread, 1e-13))


def read_only(x: Array) -> Array:
    (view := x.view()).flags.writeable = False
    return view
