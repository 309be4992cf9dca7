"""The base of the four location problems."""

import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from mhbench.core import capabilities
from mhbench.core.problem import Problem, Table, as_whole
from mhbench.core.run import Run
from mhbench.core.suite import Case
from mhbench.problems.location import evaluators
from mhbench.problems.location.exact.branching import SiteBranching
from mhbench.problems.location.exact.deep_search import DeepSearch
from mhbench.problems.location.exact.formulation import formulate
from mhbench.problems.location.exact.relaxation import make_relaxation
from mhbench.problems.location.files import describe, reading
from mhbench.problems.location.infeasibility import why_infeasible
from mhbench.problems.location.instance import Network
from mhbench.problems.location.model import Prepared, prepare
from mhbench.problems.location.search.assignment_search import AssignmentSearch
from mhbench.problems.location.search.construction import AntConstruction
from mhbench.problems.location.search.moves import AssignmentMoves, SiteMoves
from mhbench.problems.location.search.selection import SiteSelection
from mhbench.problems.location.search.site_search import SiteSearch
from mhbench.problems.location.suites import generated


def _local_search(prepared: Prepared, run: Run) -> capabilities.LocalSearch:
    return SiteSearch(prepared, run) if prepared.by_site else DeepSearch(prepared, run)


def _neighbourhood(prepared: Prepared, run: Run) -> capabilities.Neighbourhood:
    return SiteMoves(prepared, run) if prepared.by_site else AssignmentMoves(prepared, run)


def _branching(prepared: Prepared, run: Run) -> capabilities.Branching:
    search = SiteSearch(prepared, run) if prepared.by_site else AssignmentSearch(prepared, run)
    return SiteBranching(prepared, run, search)


class LocationProblem(Problem):
    name: ClassVar[str]
    split: ClassVar[bool] = False
    default_algorithm = "exact"
    offers = {
        capabilities.Construction: AntConstruction,
        capabilities.LocalSearch: _local_search,
        capabilities.Neighbourhood: _neighbourhood,
        capabilities.Relaxation: make_relaxation,
        capabilities.Selection: SiteSelection,
        capabilities.Branching: _branching,
        capabilities.MipModel: formulate,
    }

    def flows(self, instance: Network, solution: Mapping[str, Any]) -> list[evaluators.Flow]:
        return evaluators.single_flows(instance, solution)

    def evaluate(self, instance: Network, solution: Mapping[str, Any]) -> float:
        return sum(
            depot.total for depot in evaluators.depots(instance, self.flows(instance, solution))
        )

    def example(self) -> Network:
        return generated.generate(self.name, seed=0, sites=8, customers=30, tight=True)

    def read(self, path: Path, **options: Any) -> Case:
        return reading.read(self.name, path, options)

    def prepare(self, instance: Network) -> Prepared:
        return prepare(instance, self.split)

    def encode(self, prepared: Prepared, solution: Any) -> dict[str, Any]:
        return {"assignment": as_whole(solution).tolist()}

    def export(self, instance: Network) -> dict[str, Any]:
        stock = {} if instance.inventory is None else dataclasses.asdict(instance.inventory)
        cost = np.where(np.isfinite(instance.cost), instance.cost.astype(object), None)  # type: ignore[call-overload]
        arrays = {name: getattr(instance, name) for name in ("fixed_cost", "demand", "capacity")}
        return {"problem": self.name, "cost": cost, **arrays, **stock}

    def why_infeasible(self, instance: Network) -> str | None:
        return why_infeasible(instance, self.split)

    def describe(self, instance: Network, solution: Mapping[str, Any]) -> Sequence[Table]:
        return describe.tables(instance, self.flows(instance, solution))

    def draw(self, instance: Network, solution: Mapping[str, Any], axes: Any) -> None:
        from mhbench.problems.location.files.picture import draw

        draw(instance, self.flows(instance, solution), axes)

    def template(self) -> Sequence[Table]:
        return describe.template(self.name)
