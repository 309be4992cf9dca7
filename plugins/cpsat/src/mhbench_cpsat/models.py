"""The models. Each function fills one in, and says how to read a solution of it."""

import itertools
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

import mhbench

Reader = Callable[[Callable[[Any], int]], dict[str, Any]]
"""From the function that gives a variable's value to a solution's JSON."""


def job_shop(model: Any, run: mhbench.Run) -> Reader:
    """An interval for each operation, and no two at once on a machine."""
    machines, times = run.instance.machine.tolist(), run.instance.time.tolist()
    horizon, bookings = sum(map(sum, times)), defaultdict(list)
    makespan = model.new_int_var(0, horizon, "")
    starts = [[model.new_int_var(0, horizon, "") for _ in row] for row in times]
    for job, row in enumerate(starts):
        for step, (start, following) in enumerate(itertools.pairwise([*row, makespan])):
            model.add(start + times[job][step] <= following)
            interval = model.new_fixed_size_interval_var(start, times[job][step], "")
            bookings[machines[job][step]].append(interval)
    for intervals in bookings.values():
        model.add_no_overlap(intervals)
    model.minimize(makespan)
    if run.start is not None:
        done, job_free, machine_free = (
            [0] * len(times),
            [0] * len(times),
            defaultdict[int, int](int),
        )
        for job in run.start.tolist():
            step, machine = done[job], machines[job][done[job]]
            model.add_hint(starts[job][step], begin := max(job_free[job], machine_free[machine]))
            job_free[job] = machine_free[machine] = begin + times[job][step]
            done[job] += 1
    return lambda value: {"starts": [list(map(value, row)) for row in starts]}


def colouring(model: Any, run: mhbench.Run) -> Reader:
    """A whole number for each node, and all different within each clique of a cover of the edges.

    The start, or else the problem's greedy colouring, is reported, limits the colours, and is the
    solver's hint. The largest of the cliques has its colours fixed, which only names them.
    """
    first, cost = run.use(mhbench.Construction).greedy() if run.start is None else (run.start, None)
    most, nodes = int(run.report(first, cost)), run.instance.nodes
    count = model.new_int_var(1, most, "")
    colours = [model.new_int_var(0, most - 1, "") for _ in range(nodes)]
    largest: list[int] = []
    for clique in _clique_cover(nodes, run.instance.edges):
        if run.done:
            break
        model.add_all_different([colours[node] for node in clique])
        largest = max(largest, clique, key=len)
    names = list(dict.fromkeys([*first[largest].tolist(), *first.tolist()]))
    for node, colour in enumerate(colours):
        model.add(colour < count)
        model.add_hint(colour, names.index(first[node]))
    for name, node in enumerate(largest):
        model.add(colours[node] == name)
    model.add_hint(count, most)
    model.minimize(count)
    return lambda value: {"values": list(map(value, colours))}


def _clique_cover(nodes: int, edges: Any) -> Any:
    """Grow a clique round each edge that none has covered, by the node that covers most more."""
    joined = np.zeros((nodes, nodes), bool)
    joined[edges[:, 0], edges[:, 1]] = joined[edges[:, 1], edges[:, 0]] = True
    bare = joined.copy()
    for node in np.argsort(-joined.sum(axis=1), kind="stable").tolist():
        while bare[node].any():
            clique, candidates, gain = [node], joined[node].copy(), bare[node].astype(int)
            while candidates.any():
                clique.append(chosen := int(np.where(candidates, gain, -1).argmax()))
                candidates &= joined[chosen]
                gain += bare[chosen]
            bare[np.ix_(clique, clique)] = False
            yield clique
