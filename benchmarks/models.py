"""Standard problems as a user would write them: a space, an objective, and at most the deltas."""

import numpy as np

import mhbench


class FlowShop(mhbench.EncodedProblem):
    def space(self, shop):
        return mhbench.Permutation(len(shop["time"]))

    @staticmethod
    def objective(x, shop):
        done = np.zeros(shop["time"].shape[1], np.int64)
        for job in x:
            end = 0
            for machine in range(len(done)):
                end = max(end, done[machine]) + shop["time"][job, machine]
                done[machine] = end
        return done[-1]


class JobShop(mhbench.EncodedProblem):
    """The k-th appearance of a job stands for its k-th operation."""

    def space(self, shop):
        return mhbench.Permutation(len(shop["time"]), repeats=shop["time"].shape[1])

    @staticmethod
    def objective(x, shop):
        jobs, machines = shop["time"].shape
        step, ready = np.zeros(jobs, np.int64), np.zeros(jobs, np.int64)
        free = np.zeros(machines, np.int64)
        for job in x:
            machine = shop["machine"][job, step[job]]
            end = max(ready[job], free[machine]) + shop["time"][job, step[job]]
            ready[job] = free[machine] = end
            step[job] += 1
        return free.max()


class Routing(mhbench.EncodedProblem):
    """One tour of all customers, cut into routes at the best places. The depot is listed last."""

    def space(self, fleet):
        return mhbench.Permutation(len(fleet["demand"]))

    @staticmethod
    def objective(x, fleet):
        distance, rest = fleet["distance"], np.zeros(len(x) + 1)
        for first in range(len(x) - 1, -1, -1):
            load, length, here, rest[first] = 0, 0.0, len(x), np.inf
            for last in range(first, len(x)):
                load += fleet["demand"][x[last]]
                if load > fleet["capacity"]:
                    break
                length, here = length + distance[here, x[last]], x[last]
                rest[first] = min(rest[first], length + distance[here, len(x)] + rest[last + 1])
        return rest[0]


class Tour(mhbench.EncodedProblem):
    def space(self, distance):
        return mhbench.Permutation(len(distance))

    @staticmethod
    def objective(x, distance):
        return sum([distance[x[k - 1], x[k]] for k in range(len(x))])

    @staticmethod
    def reverse_delta(x, d, i, j):
        a, b, c, e = x[i - 1], x[i], x[j], x[(j + 1) % len(x)]
        return 0 if e == b else d[a, c] + d[b, e] - d[a, b] - d[c, e]

    @staticmethod
    def insert_delta(x, d, i, j):
        p, c, q = x[i - 1], x[i], x[(i + 1) % len(x)]
        a, b = (x[j], x[(j + 1) % len(x)]) if i < j else (x[j - 1], x[j])
        return 0 if c in (a, b) else d[a, c] + d[c, b] - d[a, b] - d[p, c] - d[c, q] + d[p, q]


class MaxCut(mhbench.EncodedProblem):
    """Node i's edges are those from `start[i]` up to `start[i + 1]`. Each is listed both ways."""

    direction = "maximize"

    def space(self, graph):
        return mhbench.Subset(len(graph["start"]) - 1)

    @staticmethod
    def objective(x, graph):
        return (graph["weight"] * (x[graph["tail"]] != x[graph["head"]])).sum() / 2

    @staticmethod
    def delta(x, graph, i, side):
        gain = 0
        for edge in range(graph["start"][i], graph["start"][i + 1]):
            other = x[graph["head"][edge]]
            gain += graph["weight"][edge] * (int(other != side) - int(other != x[i]))
        return gain


class Colouring(mhbench.EncodedProblem):
    """The edges whose ends clash, with a given number of colours."""

    def space(self, graph):
        return mhbench.Assignment(len(graph["start"]) - 1, graph["colours"])

    @staticmethod
    def objective(x, graph):
        return (x[graph["tail"]] == x[graph["head"]]).sum() / 2

    @staticmethod
    def delta(x, graph, i, colour):
        change = 0
        for other in graph["head"][graph["start"][i] : graph["start"][i + 1]]:
            change += int(x[other] == colour) - int(x[other] == x[i])
        return change
