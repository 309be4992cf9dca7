"""The public files of the standard problems, as the instances of `models.py`."""

import csv
import gzip
from functools import cache

import numpy as np
from common import SHARED

import mhbench


@cache
def _listed():
    with (SHARED / "sources.csv").open(encoding="utf-8") as file:
        return {row["instance"]: row for row in csv.DictReader(file) if row["copy"]}


def _path(name):
    return SHARED / _listed()[name]["copy"]


def _case(name, instance, value=None):
    value = float(_listed()[name]["value"]) if value is None else value
    return mhbench.Case(name, instance, reference=mhbench.Reference(value))


def _lines(name):
    path = _path(name)
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
        return [line.split() for line in file if line.strip()]


def flow_shop(name):
    _, machines, *times = mhbench.read_numbers(_path(name)).astype(int)
    return _case(name, {"time": np.reshape(times, (machines, -1)).T.copy()})


def job_shop(name):
    jobs, _, *pairs = mhbench.read_numbers(_path(name)).astype(int)
    machine, time = np.reshape(pairs, (jobs, -1, 2)).transpose(2, 0, 1).copy()
    return _case(name, {"machine": machine, "time": time})


def routing(name):
    lines = _lines(name)
    capacity = next(int(line[-1]) for line in lines if line[0] == "CAPACITY")
    rows = [line for line in lines if line[0].isdigit()]
    places = np.roll([[float(x) for x in row[1:]] for row in rows if len(row) == 3], -1, axis=0)
    demand = np.array([int(row[1]) for row in rows if len(row) == 2][1:])
    distance = np.floor(np.linalg.norm(places[:, None] - places, axis=2) + 0.5)
    return _case(name, {"distance": distance, "demand": demand, "capacity": capacity})


def tour(name):
    return _case(name, mhbench.load(_path(name), "tsp").cases[0].instance.distance)


def _graph(nodes, edges):
    both = np.unique(np.vstack([edges, edges[:, [1, 0, 2]]]) - [1, 1, 0], axis=0)
    tail, head, weight = both.T.copy()
    start = tail.searchsorted(np.arange(nodes + 1))
    return {"start": start, "tail": tail, "head": head, "weight": weight}


def max_cut(name):
    nodes, _, *edges = mhbench.read_numbers(_path(name)).astype(int)
    return _case(name, _graph(nodes, np.reshape(edges, (-1, 3))))


def colouring(name, colours):
    lines = _lines(name)
    nodes = next(int(line[2]) for line in lines if line[0] == "p")
    edges = np.array([[int(line[1]), int(line[2]), 1] for line in lines if line[0] == "e"])
    return _case(name, _graph(nodes, edges) | {"colours": colours}, 0)
