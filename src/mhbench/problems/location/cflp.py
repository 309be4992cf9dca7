"""The capacitated facility location problem."""

from collections.abc import Mapping
from typing import Any

from mhbench.core.problem import as_whole
from mhbench.problems.location import evaluators
from mhbench.problems.location.instance import Network
from mhbench.problems.location.model import Prepared
from mhbench.problems.location.problem import LocationProblem
from mhbench.problems.location.search.site_search import SiteSearch


class Cflp(LocationProblem):
    """Capacitated facility location, where demand may be split."""

    name = "cflp"
    split = True
    default_suite = "cflp-small"

    def flows(self, instance: Network, solution: Mapping[str, Any]) -> list[evaluators.Flow]:
        return evaluators.split_flows(instance, solution)

    def encode(self, prepared: Prepared, solution: Any) -> dict[str, Any]:
        solution = as_whole(solution)
        if len(solution) != sum(prepared.shape) and len(solution) != prepared.shape[0]:
            return {"assignment": solution.tolist()}  # For the referee to refuse.
        if len(solution) == prepared.shape[0]:
            return {"flows": [[site, j, 1.0] for j, site in enumerate(solution.tolist())]}
        search = SiteSearch(prepared, None)
        search.serve(search.used(solution))
        flows = [[site, customer, share] for customer, site, share in search.shares()]
        return {"flows": sorted(flows, key=lambda flow: (flow[1], flow[0]))}
