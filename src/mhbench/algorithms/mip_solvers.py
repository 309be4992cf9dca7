"""HiGHS and SCIP, in a process of their own.

Their limits are in wall time, and a long first linear programme calls nobody back. So they get
no limit here: the run is charged for this process, and kills it when the budget is spent.
"""

import math
import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

Send = Callable[..., None]
"""Takes ("solution", values) or ("bound", bound, nodes). An infinite bound claims infeasibility."""


def _highs(model: dict[str, Any], send: Send) -> None:
    import highspy

    solver, lp, matrix = highspy.Highs(), highspy.HighsLp(), model["matrix"]
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "random_seed": model["seed"]}
    options["mip_max_nodes"] = min(model["nodes"], 2**31 - 1)
    if model["careful"]:
        options |= {"presolve": "off", "small_matrix_value": 1e-12}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.col_upper_ = model["objective"], model["upper"]
    lp.col_lower_ = np.zeros(matrix.shape[1])
    lp.row_lower_, lp.row_upper_ = model["row_low"], model["row_high"]
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
    lp.integrality_ = [kinds[whole] for whole in model["integer"].tolist()]
    solver.passModel(lp)
    if model["start"] is not None:
        start = highspy.HighsSolution()
        start.col_value = model["start"]
        solver.setSolution(start)

    def progress(facts: Any) -> None:
        if math.isfinite(facts.mip_dual_bound):
            send("bound", facts.mip_dual_bound, facts.mip_node_count)

    solver.cbMipImprovingSolution.subscribe(
        lambda event: send("solution", np.array(event.data_out.mip_solution))
    )
    solver.cbMipInterrupt.subscribe(lambda event: progress(event.data_out))
    solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return send("bound", math.inf, 0)
    if solver.getSolution().value_valid:
        send("solution", np.array(solver.getSolution().col_value))
    progress(solver.getInfo())


def _scip(model: dict[str, Any], send: Send) -> None:
    import pyscipopt

    solver, matrix = pyscipopt.Model(), model["matrix"]
    solver.hideOutput()
    columns = zip(*(model[key].tolist() for key in ("objective", "upper", "integer")), strict=True)
    x = [
        solver.addVar(vtype="I" if whole else "C", ub=None if top == math.inf else top, obj=cost)
        for cost, top, whole in columns
    ]
    for row, sides in enumerate(zip(model["row_low"], model["row_high"], strict=True)):
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True)
        total = pyscipopt.quicksum(value * x[column] for column, value in terms)
        limits = (None if math.isinf(side) else float(side) for side in sides)
        solver.addCons(pyscipopt.ExprCons(total, *limits))
    for members, weights, first, second in model["cones"]:
        if not weights.any():
            continue
        terms = zip(members[weights != 0].tolist(), weights[weights != 0].tolist(), strict=True)
        squares = pyscipopt.quicksum(weight * x[column] * x[column] for column, weight in terms)
        solver.addCons(squares <= x[first] * x[second])
    if model["start"] is not None:
        start = solver.createSol()
        for variable, value in zip(x, model["start"].tolist(), strict=True):
            solver.setSolVal(start, variable, value)
        solver.addSol(start)

    def report(*_: Any) -> None:
        if solver.getNSols():
            best = solver.getBestSol()
            send("solution", np.array([solver.getSolVal(best, variable) for variable in x]))

    def progress(*_: Any) -> None:
        if abs(bound := solver.getDualbound()) < solver.infinity():
            send("bound", bound, solver.getNTotalNodes())

    events = pyscipopt.SCIP_EVENTTYPE
    solver.attachEventHandlerCallback(report, [events.BESTSOLFOUND], name="solutions")
    solver.attachEventHandlerCallback(progress, [events.NODESOLVED, events.LPSOLVED], name="bounds")
    if model["careful"]:
        solver.setEmphasis(pyscipopt.SCIP_PARAMEMPHASIS.NUMERICS)
    solver.setParams(
        {
            "limits/totalnodes": model["nodes"],
            "lp/threads": 1,
            "misc/catchctrlc": False,
            "randomization/randomseedshift": model["seed"] ^ model["careful"],
        }
    )
    solver.optimize()
    if solver.getStatus() == "infeasible":
        return send("bound", math.inf, 0)
    report()
    progress()


def _serve() -> None:
    """Solve each model that comes in, and end as soon as the input does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    models: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
    last: list[Any] = [None]

    def listen() -> None:
        try:
            while True:
                models.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    def send(*message: Any) -> None:
        if message[0] != "bound" or message != last[0]:
            last[0] = message if message[0] == "bound" else None
            pickle.dump(message, output)
            output.flush()

    for module in ("highspy", "pyscipopt", "scipy.sparse"):
        __import__(module)
    threading.Thread(target=listen, daemon=True).start()
    while True:
        send("ready")
        model = models.get()
        try:
            (_scip if model["cones"] else _highs)(model, send)
        except Exception as error:
            send("error", f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    _serve()
