"""Tiny instances of the standard problems, with ties and zeros, and their optima by brute force."""

import functools
import itertools
import math

import numpy as np

PROBLEMS = ("flowshop", "jobshop", "cvrp", "maxcut", "colouring")


@functools.cache
def solved(problem, seed):
    """An instance as a dictionary, and its optimum."""
    return globals()[f"_{problem}"](np.random.default_rng(seed), seed)


def _times(rng, seed, shape):
    return rng.integers(0, (2, 4, 30, 10**6)[seed % 4], shape)


def _makespan(machine, time, sequence):
    done, job_free, machine_free = [0] * len(time), [0] * len(time), {}
    for job in sequence:
        own, length = machine[job][done[job]], time[job][done[job]]
        job_free[job] = machine_free[own] = max(job_free[job], machine_free.get(own, 0)) + length
        done[job] += 1
    return max(job_free)


def _flowshop(rng, seed):
    jobs, machines = 1 + seed % 6, int(rng.integers(1, 5))
    time, machine = _times(rng, seed // 6, (jobs, machines)).tolist(), [range(machines)] * jobs
    orders = itertools.permutations(range(jobs))
    return {"time": time}, min(_makespan(machine, time, np.repeat(x, machines)) for x in orders)


def _interleavings(left):
    if not any(left):
        yield ()
    for job in (job for job, count in enumerate(left) if count):
        for rest in _interleavings([count - (own == job) for own, count in enumerate(left)]):
            yield (job, *rest)


def _jobshop(rng, seed):
    jobs, steps = [(3, 3), (1, 3), (4, 2), (2, 5), (3, 1), (3, 3), (1, 1)][seed % 7]
    machine = rng.random((jobs, steps)).argsort(axis=1)
    if seed % 3 == 0:  # Jobs return to machines, and some machines stand idle.
        machine = 2 * rng.integers(0, 3, (jobs, steps))
    machine, time = machine.tolist(), _times(rng, seed, (jobs, steps)).tolist()
    optimum = min(_makespan(machine, time, x) for x in _interleavings([steps] * jobs))
    return {"machine": machine, "time": time}, optimum


def _cvrp(rng, seed):
    count = 1 + seed % 6
    points = rng.integers(0, (3, 100)[seed % 5 > 0], (count + 1, 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    if seed % 4 == 1:
        distance = distance.round()
    elif seed % 4 == 2:  # No triangle inequality.
        distance = np.triu(rng.integers(0, 9, distance.shape), 1)
        distance = distance + distance.T
    demand = [0, *rng.integers(0, 5, count).tolist()]
    capacity = max(1, *demand, sum(demand[: rng.integers(count + 2)]))  # Often met exactly.

    @functools.cache
    def cheapest(left):
        if not left:
            return 0.0
        routes = (x for size in range(len(left)) for x in itertools.permutations(left, size + 1))
        return min(
            distance[[0, *route], [*route, 0]].sum() + cheapest(left - set(route))
            for route in routes
            if min(left) in route and sum(demand[x] for x in route) <= capacity
        )

    instance = {"distance": distance, "demand": demand, "capacity": capacity}
    return instance, cheapest(frozenset(range(1, count + 1)))


def _edges(rng, nodes):
    density = rng.choice([0.0, 0.3, 0.6, 0.6, 1.0])
    edges = [x for x in itertools.combinations(range(nodes), 2) if rng.random() < density]
    return edges + [(b, a) for a, b in edges[:2]]


def _maxcut(rng, seed):
    nodes = 1 + seed % 9
    edges = _edges(rng, nodes)
    weight = rng.integers((1, -2, 0, -3)[seed % 4], (2, 3, 3, 4)[seed % 4], len(edges))
    weight = weight * (1, 1, 0.1, 10**8, 1e-6)[seed % 5]
    optimum = max(
        math.fsum(x for (a, b), x in zip(edges, weight, strict=True) if side[a] != side[b])
        for side in itertools.product((0, 1), repeat=nodes)
    )
    return {"nodes": nodes, "edges": edges, "weight": weight}, optimum


def _colouring(rng, seed):
    nodes = 1 + seed % 8
    edges = _edges(rng, nodes)
    if seed % 3 == 0 and nodes >= 5:  # An odd ring needs more colours than its largest clique.
        edges = [(x, (x + 1) % 5) for x in range(5)] + [x for x in edges if max(x) >= 5]
    colourings = [()]
    for node in range(nodes):
        earlier = [min(edge) for edge in edges if max(edge) == node]
        colourings = [
            (*x, colour)
            for x in colourings
            for colour in range(max(x, default=-1) + 2)
            if all(x[other] != colour for other in earlier)
        ]
    return {"nodes": nodes, "edges": edges}, 1 + min(map(max, colourings))
