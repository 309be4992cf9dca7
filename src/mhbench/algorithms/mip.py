"""The baseline: a general solver on the problem's mixed-integer model, with one thread."""

import importlib
import math
from typing import Any

import numpy as np

from mhbench.core.algorithm import Algorithm
from mhbench.core.capabilities import MipModel
from mhbench.core.errors import InputError
from mhbench.core.run import Run

_TOLERANCE = 1e-6
"""The solvers work to this relative accuracy, so a bound so near a solution's cost proves it."""


class Mip(Algorithm):
    """MIP solver: HiGHS, or SCIP where the model has cones."""

    needs = (MipModel,)

    def warm_up(self) -> None:
        try:
            for module in ("highspy", "pyscipopt", "scipy.sparse"):
                importlib.import_module(module)
        except ImportError as error:
            raise InputError(f"{error.name} is missing: install the extra mhbench[mip]") from error

    def solve(self, run: Run) -> None:
        model = run.use(MipModel)
        (_scip if model.cones else _highs)(model, _Reporter(run, model), run)


class _Reporter:
    """Passes on what a solver finds as it finds it. A node counts as an evaluation."""

    def __init__(self, run: Run, model: MipModel) -> None:
        self._run, self._model = run, model
        self._late = 0

    def _in_time(self) -> bool:
        """A solver's last words are passed on, but not so many that the harness would stop it."""
        self._late += self._run.seconds_left <= 0
        return self._late <= 3

    def solution(self, values: Any) -> None:
        if self._in_time():
            self._run.report(*self._model.decode(np.asarray(values)), evaluations=0)

    def progress(self, bound: float, nodes: int) -> None:
        run = self._run
        if not self._in_time():
            return
        run.count(min(run.evaluations_left, max(0, nodes - run.evaluations)))
        if bound == math.inf and run.best is None:
            run.report_bound(bound)
        elif math.isfinite(bound):
            margin = _TOLERANCE * max(1.0, abs(bound))
            run.report_bound(
                run.best_cost if bound >= run.best_cost - margin else bound - 1e-3 * margin
            )


def _highs(model: MipModel, reporter: _Reporter, run: Run) -> None:
    import highspy

    solver, lp, matrix = highspy.Highs(), highspy.HighsLp(), model.matrix.tocsr()
    options = {
        "output_flag": False,
        "threads": 1,
        "random_seed": run.seed % 2**31,
        "mip_rel_gap": 0.0,
    }
    options |= {"mip_max_nodes": min(run.evaluations_left, 2**31 - 1)}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = (
        model.objective,
        np.zeros(matrix.shape[1]),
        model.upper,
    )
    lp.row_lower_, lp.row_upper_ = model.row_low, model.row_high
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = (
        matrix.indptr,
        matrix.indices,
        matrix.data,
    )
    kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
    lp.integrality_ = [kinds[whole] for whole in model.integer.tolist()]
    solver.passModel(lp)

    def interrupt(event: Any) -> None:
        if math.isfinite(event.data_out.mip_dual_bound):
            reporter.progress(event.data_out.mip_dual_bound, event.data_out.mip_node_count)
        if run.seconds_left <= 0:
            event.interrupt()

    solver.cbMipImprovingSolution.subscribe(
        lambda event: reporter.solution(event.data_out.mip_solution)
    )
    solver.cbMipInterrupt.subscribe(interrupt)
    # Its limit is in wall time, and is all that can stop a long first linear programme.
    solver.setOptionValue("time_limit", run.seconds_left)
    solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        reporter.progress(math.inf, 0)
        return
    if solver.getSolution().value_valid:
        reporter.solution(solver.getSolution().col_value)
    if math.isfinite(solver.getInfo().mip_dual_bound):
        reporter.progress(solver.getInfo().mip_dual_bound, solver.getInfo().mip_node_count)


def _scip(model: MipModel, reporter: _Reporter, run: Run) -> None:
    import pyscipopt

    solver, matrix = pyscipopt.Model(), model.matrix.tocsr()
    solver.hideOutput()
    columns = zip(
        model.objective.tolist(), model.upper.tolist(), model.integer.tolist(), strict=True
    )
    x = [
        solver.addVar(
            vtype="I" if whole else "C", ub=None if upper == math.inf else upper, obj=cost
        )
        for cost, upper, whole in columns
    ]
    for row, (low, high) in enumerate(
        zip(model.row_low.tolist(), model.row_high.tolist(), strict=True)
    ):
        if run.seconds_left <= 0:
            return
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True)
        total = pyscipopt.quicksum(value * x[column] for column, value in terms)
        sides = (None if math.isinf(side) else side for side in (low, high))
        solver.addCons(pyscipopt.ExprCons(total, *sides))
    for members, weights, first, second in model.cones:
        terms = zip(members.tolist(), weights.tolist(), strict=True)
        squares = pyscipopt.quicksum(weight * x[column] * x[column] for column, weight in terms)
        solver.addCons(squares <= x[first] * x[second])

    def report(*_: Any) -> None:
        if solver.getNSols():
            best = solver.getBestSol()
            reporter.solution([solver.getSolVal(best, variable) for variable in x])

    def progress(*_: Any) -> None:
        if abs(bound := solver.getDualbound()) < solver.infinity():
            reporter.progress(bound, solver.getNTotalNodes())

    events = pyscipopt.SCIP_EVENTTYPE
    solver.attachEventHandlerCallback(report, [events.BESTSOLFOUND], name="solutions")
    solver.attachEventHandlerCallback(progress, [events.NODESOLVED, events.LPSOLVED], name="bounds")
    solver.setParams(
        {
            "timing/clocktype": 2,  # Wall time, since its CPU clock leaves out system time.
            "limits/time": min(run.seconds_left, 1e20),
            "limits/totalnodes": run.evaluations_left,
            "lp/threads": 1,
            "misc/catchctrlc": False,
            "randomization/randomseedshift": run.seed % 2**31,
        }
    )
    solver.optimize()
    if solver.getStatus() == "infeasible":
        reporter.progress(math.inf, 0)
    else:
        report()
        progress()
