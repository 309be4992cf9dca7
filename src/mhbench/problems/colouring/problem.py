"""The problem, its referee and its small suite."""

import itertools
import random
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import mhbench
from mhbench.problems.colouring.clique import large_clique
from mhbench.problems.colouring.construction import ClassAnts
from mhbench.problems.colouring.crossover import PartitionCrossover
from mhbench.problems.colouring.moves import KempeChains
from mhbench.problems.colouring.rebuilding import Uncolouring
from mhbench.problems.colouring.search import Head
from mhbench.problems.parts.arrays import Array
from mhbench.problems.parts.graph_files import read_graph
from mhbench.problems.parts.graphs import Adjacency, adjacency, checked_edges
from mhbench.problems.parts.problem import StandardProblem, blaming, integers

_MOST_NODES = 10_000
"""Ants have a trail for each pair."""


@dataclass(frozen=True, eq=False)
class Graph:
    nodes: int
    edges: Array
    """Pairs of nodes, from 0."""

    def __post_init__(self) -> None:
        nodes, edges = checked_edges(self.nodes, self.edges, _MOST_NODES)
        vars(self).update(nodes=nodes, edges=edges)


class Colouring(StandardProblem):
    """Graph colouring: the fewest colours, so that no edge joins two nodes of the same."""

    instance_class = Graph
    default_suite = "colouring-small"
    offers = {
        mhbench.Construction: ClassAnts,
        mhbench.Crossover: PartitionCrossover,
        mhbench.DestroyRepair: Uncolouring,
        mhbench.LocalSearch: Head,
        mhbench.Neighbourhood: KempeChains,
    }

    def evaluate(self, instance: Graph, solution: Mapping[str, Any]) -> float:
        colour = integers(solution.get("values"), "values", instance.nodes)
        for one, other in instance.edges.tolist():
            if colour[one] == colour[other]:
                raise mhbench.Infeasible(
                    f"nodes {one} and {other}, counted from 0, are joined and have the same colour"
                )
        return float(len(set(colour)))

    def bound_before_any_search(self, instance: Graph) -> float:
        return len(large_clique(instance.nodes, instance.edges))

    def example(self) -> Graph:
        return _generate(0, 50)

    def read(self, path: Path) -> mhbench.Case:
        nodes, edges, weight, notes = read_graph(path)
        if (weight != 1).any():
            notes.append(mhbench.Note("the edges' weights are not used", warning=True))
        with blaming(path):
            return mhbench.Case(path.name, Graph(nodes, edges), notes=notes)

    def prepare(self, instance: Graph) -> Adjacency:
        return adjacency(instance.nodes, instance.edges, np.ones(len(instance.edges)))

    def describe(self, instance: Graph, solution: Mapping[str, Any]) -> Sequence[mhbench.Table]:
        sizes = " ".join(str(size) for _, size in sorted(Counter(solution["values"]).items()))
        rows = list(enumerate(solution["values"], 1))
        return [
            mhbench.Table("Nodes", ["node, counted from 1", "colour"], rows, brief=False),
            mhbench.Table("Classes", ["how many nodes have each colour"], [[sizes]]),
        ]


def _generate(seed: int, nodes: int) -> Graph:
    draw, pairs = random.Random(seed).random, itertools.combinations(range(nodes), 2)
    return Graph(nodes, np.array([pair for pair in pairs if draw() < 0.45 + 0.04 * seed]))


def small() -> mhbench.Suite:
    cases = [mhbench.Case(str(seed), _generate(seed, 200)) for seed in range(1, 11)]
    description = "Generated, 200 nodes, with half or more of all edges"
    return mhbench.Suite(
        "colouring-small", "colouring", cases, description=description, seconds=0.2
    )
