"""Small encoded problems that several files test, so that each is compiled once."""

import numpy as np

import mhbench

SPACES = [
    mhbench.Permutation(9),
    mhbench.Permutation(3, repeats=3),
    mhbench.Subset(9),
    mhbench.Subset(9, size=4),
    mhbench.Assignment(9, 4),
]


class Scored(mhbench.EncodedProblem):
    """A cost for each value at each place and for each pair of neighbours, in any space."""

    def space(self, instance):
        return instance["space"]

    @staticmethod
    def objective(x, instance):
        total = 0.0
        for place in range(len(x)):
            total += instance["own"][place, x[place]] + instance["pair"][x[place - 1], x[place]]
        return total


class Limited(Scored):
    @staticmethod
    def violation(x, instance):
        return 1.0 * (x[0] == x[1]) + (x[2] < x[3])


def scored(space, seed=0, size=9):
    own, pair = np.random.default_rng(seed).integers(-5, 6, (2, size, size))
    return {"space": space, "own": own, "pair": pair}


class Tour(mhbench.EncodedProblem):
    def space(self, distance):
        return mhbench.Permutation(len(distance))

    @staticmethod
    def objective(x, distance):
        total = 0.0
        for place in range(len(x)):
            total += distance[x[place - 1], x[place]]
        return total


class PricedTour(Tour):
    @staticmethod
    def reverse_delta(x, d, i, j):
        assert i < j
        a, b, c, e = x[i - 1], x[i], x[j], x[(j + 1) % len(x)]
        return 0.0 if e == b else d[a, c] + d[b, e] - d[a, b] - d[c, e]

    @staticmethod
    def insert_delta(x, d, i, j):
        city, before, after = x[i], x[i - 1], x[(i + 1) % len(x)]
        a, b = (x[j], x[(j + 1) % len(x)]) if i < j else (x[j - 1], x[j])
        saved = d[before, city] + d[city, after] - d[before, after]
        return 0.0 if city in (a, b) else d[a, city] + d[city, b] - d[a, b] - saved


def cities(count, seed=0):
    points = np.random.default_rng(seed).random((count, 2)) @ [1, 1j]
    return abs(points[:, None] - points)


class Pairwise(mhbench.EncodedProblem):
    """`terms[i, j, a, b]` counts for each i < j, and `triple` if the first three are all 1."""

    def space(self, instance):
        return mhbench.Assignment(*instance["terms"].shape[1:3])

    @staticmethod
    def objective(x, instance):
        total = instance["triple"] * (x[0] == x[1] == x[2] == 1)
        for i in range(len(x)):
            for j in range(i + 1):
                total += instance["terms"][j, i, x[j], x[i]]
        return total

    @staticmethod
    def delta(x, instance, i, new):
        terms, old = instance["terms"], x[i]
        total = terms[i, i, new, new] - terms[i, i, old, old]
        if i < 3 and (x[0] == 1) + (x[1] == 1) + (x[2] == 1) - (old == 1) == 2:
            total += instance["triple"] * (int(new == 1) - int(old == 1))
        for j in range(len(x)):
            if j < i:
                total += terms[j, i, x[j], new] - terms[j, i, x[j], old]
            elif j > i:
                total += terms[i, j, new, x[j]] - terms[i, j, old, x[j]]
        return total


def in_run(problem, instance, probe, **budget):
    """Call `probe(run)`, with its failures raised here."""
    run = mhbench.solve(problem, instance, probe, **budget or {"evaluations": 10**9})
    assert run.status in ("ok", "no_solution"), run.message + run.traceback
    return run
