"""Members of the standard problems' public suites, as the instances of `models.py`."""

import numpy as np
from common import member

import mhbench


def _case(public, instance, value=None):
    reference = mhbench.Reference(public.reference.value if value is None else value)
    return mhbench.Case(public.name.partition("/")[2], instance, reference=reference)


def _whole(array):
    return np.array(array, np.int64, order="C")


def flow_shop(name):
    case = member(f"taillard-flowshop/{name}")
    return _case(case, {"time": _whole(case.instance.time)})


def job_shop(name):
    suite = {"ft": "fisher-thompson", "la": "lawrence", "ta": "taillard-jobshop"}[name[:2]]
    case = member(f"{suite}/{name}")
    shop = case.instance
    return _case(case, {"machine": _whole(shop.machine), "time": _whole(shop.time)})


def routing(name):
    """The model has the depot last."""
    case = member(f"uchoa/{name}")
    distance = np.roll(case.instance.distance.astype(float), -1, axis=(0, 1))
    demand, capacity = _whole(case.instance.demand[1:]), int(case.instance.capacity)
    return _case(case, {"distance": distance, "demand": demand, "capacity": capacity})


def tour(name):
    case = member(f"tsplib/{name}")
    return _case(case, case.instance.distance)


def _graph(graph, weight):
    edges = _whole(np.column_stack([graph.edges, weight]))
    tail, head, weight = np.unique(np.vstack([edges, edges[:, [1, 0, 2]]]), axis=0).T.copy()
    start = tail.searchsorted(np.arange(graph.nodes + 1))
    return {"start": start, "tail": tail, "head": head, "weight": weight}


def max_cut(name):
    case = member(f"gset/{name}")
    return _case(case, _graph(case.instance, case.instance.weight))


def colouring(name, colours):
    case = member(f"dimacs/{name}")
    graph = _graph(case.instance, np.ones(len(case.instance.edges)))
    return _case(case, graph | {"colours": colours}, 0)
