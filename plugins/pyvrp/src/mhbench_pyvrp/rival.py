"""PyVRP, with its own default settings."""

import importlib
from typing import Any

import numpy as np

import mhbench

_TRIP = 10_000
"""PyVRP takes whole numbers, so others are scaled until the median trip from the depot is this.

Its penalty for a unit of overload is at most ten times as much. Where trips are longer, loads are
counted in smaller units, or it would never give up an overload."""
_LARGEST = 10**12


class PyVrp(mhbench.Algorithm):
    """PyVRP: its iterated local search, on one thread and with its default settings.

    Wouda, Lan and Kool, "PyVRP: a high-performance VRP solver package", INFORMS Journal on
    Computing 36 (2024). Its first solution, and then each of its iterations, is one evaluation.
    """

    only_for_problems = ("cvrp",)

    def warm_up(self) -> None:
        importlib.import_module("pyvrp")

    def solve(self, run: mhbench.Run) -> None:
        import pyvrp

        class Reporter(pyvrp.IteratedLocalSearchCallbacks):  # type: ignore[misc]
            def on_start(self, ils: Any) -> None:
                self.on_best(ils.initial_solution)
                run.count()

            def on_best(self, best: Any) -> None:
                if best.is_feasible():
                    run.report({"routes": _routes(best)}, evaluations=0)

            def on_iteration(self, *_: Any, **__: Any) -> None:
                run.count()

        data, first = _data(run.instance), None
        if (start := run.start) is not None:
            routes = np.split(abs(start) - 1, np.flatnonzero(start < 0)[1:])
            first = pyvrp.Solution(data, [route.tolist() for route in routes])
        params = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=Reporter()))
        options: dict[str, Any] = {"collect_stats": False, "initial_solution": first}
        pyvrp.solve(data, lambda best_cost: run.done, run.seed % 2**32, params=params, **options)


def _data(instance: Any) -> Any:
    import pyvrp

    distance, count = instance.distance, len(instance.demand)
    if (distance % 1).any():
        trips = distance[0] if distance[0].any() else distance
        distance = np.minimum(np.round(distance * _TRIP / np.median(trips[trips > 0])), _LARGEST)
    unit = max(1, min(int(np.quantile(distance[0], 0.9)) // _TRIP, _LARGEST // instance.capacity))
    positions = np.zeros((count, 2)) if instance.positions is None else instance.positions
    return pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in positions.tolist()],
        [pyvrp.Client(place, [unit * int(instance.demand[place])]) for place in range(1, count)],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(count - 1, [unit * instance.capacity])],
        [distance.astype(np.int64)],
        [np.zeros((count, count), np.int64)],
    )


def _routes(solution: Any) -> list[list[int]]:
    return [[stop.idx + 1 for stop in route if stop.is_client()] for route in solution.routes()]
