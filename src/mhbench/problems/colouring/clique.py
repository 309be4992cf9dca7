"""A clique, whose nodes all need different colours."""

import numpy as np

from mhbench.problems.parts.arrays import Array

_EFFORT = 300_000
"""No new start is made once so many candidates have been weighed."""


def large_clique(nodes: int, edges: Array) -> list[int]:
    """From each node in turn, add the candidate that has the most neighbours among the others."""
    joined = np.zeros((nodes, nodes), bool)
    joined[edges[:, 0], edges[:, 1]] = joined[edges[:, 1], edges[:, 0]] = True
    best: list[int] = []
    effort = 0
    for start in np.argsort(-joined.sum(axis=1), kind="stable").tolist():
        clique, candidates = [start], np.flatnonzero(joined[start])
        among = joined[np.ix_(candidates, candidates)]
        alive, degree = np.ones(len(candidates), bool), among.sum(axis=1)
        while len(clique) + (left := int(alive.sum())) > len(best) and left:
            chosen = np.where(alive, degree, -1).argmax()
            clique.append(int(candidates[chosen]))
            degree -= among[alive & ~among[chosen]].sum(axis=0)
            alive &= among[chosen]
            effort += left
        best = max(best, clique, key=len)
        if effort > _EFFORT:
            break
    return best
