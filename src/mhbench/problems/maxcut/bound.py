"""The eigenvalue bound of Delorme and Poljak (1993).

With spins s and the matrix A of weights, a cut weighs (2W − sᵀAs) / 4, where W is the weight of all
edges. If A + diag(y) has no negative eigenvalue then sᵀAs ≥ −Σ y, so no cut weighs more than
(2W + Σ y) / 4. A Cholesky factorisation proves that it has none.
"""

import math

import numpy as np

from mhbench.kernels import kernel
from mhbench.problems.parts.arrays import Array, fill
from mhbench.problems.parts.graphs import Adjacency, arcs

_MOST_NODES = 5000
"""The factorisation is dense. Larger graphs get only the sum of their positive weights."""
_RANK, _SWEEPS = 24, 100
_SHIFTS = 0.002 * 3.0 ** np.arange(8)
"""What is added to each y, over their mean, until the proof succeeds."""


@kernel
def mix(graph: Adjacency, vectors: Array, y: Array, pull: Array) -> None:
    """Turn each node's unit vector against its neighbours' (Wang, Chang and Kolter, 2017)."""
    for _ in range(_SWEEPS):
        for node in range(len(y)):
            fill(pull, 0.0)
            for arc in arcs(graph, node):
                for axis in range(_RANK):
                    pull[axis] += graph.weight[arc] * vectors[graph.head[arc], axis]
            square = 0.0
            for part in pull:
                square += part * part
            y[node] = math.sqrt(square)
            for axis in range(_RANK if square > 0.0 else 0):
                vectors[node, axis] = -pull[axis] / y[node]


def upper_bound(graph: Adjacency) -> float:
    weight, nodes = graph.weight, len(graph.first) - 1
    bound = math.fsum(weight[weight > 0]) / 2
    if bound > 0 and nodes <= _MOST_NODES:
        bound = min(bound, _by_eigenvalue(graph))
    return bound if (weight % 1).any() else math.floor(bound)


def _by_eigenvalue(graph: Adjacency) -> float:
    from scipy.linalg.lapack import dpotrf

    nodes, weight = len(graph.first) - 1, graph.weight
    vectors, y = np.random.default_rng(0).normal(0, _RANK**-0.5, (nodes, _RANK)), np.zeros(nodes)
    mix(graph, vectors, y, np.zeros(_RANK))
    for shift in _SHIFTS:
        diagonal = y + shift * y.mean()
        matrix = np.diag(diagonal)
        matrix[np.arange(nodes).repeat(np.diff(graph.first)), graph.head] = weight
        if dpotrf(matrix.T, overwrite_a=True, clean=False)[1] == 0:
            # Rounding hides no eigenvalue below −(n + 1) ε times the trace (Rump, 2006).
            total = math.fsum(diagonal) * (1 + 2 * nodes * (nodes + 1) * np.finfo(float).eps)
            return (math.fsum(weight) + total) / 4
    return math.inf
