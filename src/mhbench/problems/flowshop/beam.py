"""Beam search from both ends of the order, after Libralesso, Focke, Secardin and Jost (2022).

A node has some jobs fixed at the front and some at the back. It grows at the end where fewer of
its children can still beat the best makespan. A child is judged at first by how idle it leaves the
machines, and more and more by its bound. Sums are in single precision, so they prove nothing.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mhbench.kernels import inline, kernel
from mhbench.problems.parts.arrays import Array, copy, signed

_FRONT, _BACK = range(2)
_EFFORT = 1_000_000
"""It pauses after about so many operations of children have been timed."""


class Layer(NamedTuple):
    """A row for each node. The back counts its machines from the last."""

    order: Array
    fixed: Array
    """How many jobs there are at each end."""
    free_at: Array
    """For each end and machine."""
    busy: Array


class Children(NamedTuple):
    guide: Array
    move: Array
    """The node, the end, and the job's place in the node's order."""


class Lanes(NamedTuple):
    """For each end, a value for each job."""

    time: Array
    """For each end and machine."""
    work: Array
    """Each machine's total."""
    end: Array
    bound: Array
    idle: Array


@inline
def _time_children(lanes: Lanes, layer: Layer, node: int, side: int) -> float:
    """Work out each job's bound and idleness, were it fixed next. Returns the node's idleness."""
    free_at, busy, machines = layer.free_at[node], layer.busy[node], len(lanes.work[0])
    end, bound, idle, own = lanes.end[side], lanes.bound[side], lanes.idle[side], 0.0
    for job in range(np.uint64(len(end))):
        end[job] = bound[job] = idle[job] = 0.0
    for machine in range(machines):
        time, mirror = lanes.time[side, machine], machines - 1 - machine
        free, done = free_at[side, machine], busy[side, machine]
        rest = lanes.work[side, machine] - done - busy[1 - side, mirror] + free_at[1 - side, mirror]
        own += (free - done) / (free + 1.0)
        for job in range(np.uint64(len(end))):
            start = max(end[job], free)
            end[job] = start + time[job]
            bound[job] = max(bound[job], start + rest)
            idle[job] += (start - done) / (end[job] + np.float32(1.0))
    return own


@kernel
def expand(
    lanes: Lanes,
    layer: Layer,
    nodes: tuple[int, int],
    limits: tuple[float, float],
    idleness: float,
    children: Children,
    count: int,
) -> int:
    """Add those children of a range of nodes whose bound and guide are below the `limits`."""
    upper, worst_guide = limits
    jobs = layer.order.shape[1]
    for node in range(*nodes):
        order, first, last = layer.order[node], layer.fixed[node, 0], jobs - layer.fixed[node, 1]
        idle_front = _time_children(lanes, layer, node, signed(_FRONT))
        idle_back = _time_children(lanes, layer, node, signed(_BACK))
        more, higher = 0, 0.0
        for place in range(first, last):
            front, back = lanes.bound[_FRONT, order[place]], lanes.bound[_BACK, order[place]]
            more += (front < upper) - (back < upper)
            higher += front * (front < upper) - back * (back < upper)
        side = _FRONT if more < 0 or (more == 0 and higher > 0) else _BACK
        if last - first >= jobs - 1:  # An empty end is never idle, which would make it unbeatable.
            side = _FRONT if first == 0 else _BACK
        share, other = 1 - (last - first - 1) / jobs, idle_back if side == _FRONT else idle_front
        for place in range(first, last):
            bound, idle = lanes.bound[side, order[place]], lanes.idle[side, order[place]] + other
            guide = bound * (share + (1 - share) * idle * idleness)
            if bound < upper and guide < worst_guide:
                children.guide[count], move = guide, children.move[count]
                move[0], move[1], move[2], count = node, side, place, count + 1
    return count


@kernel
def grow(lanes: Lanes, parents: Layer, moves: Array, layer: Layer) -> None:
    jobs, machines = layer.order.shape[1], len(lanes.work[0])
    for node in range(len(moves)):
        parent, side, place = moves[node]
        order, end = layer.order[node], np.float32(0.0)
        copy(parents.order[parent], order, jobs)
        for own in (_FRONT, _BACK):
            layer.fixed[node, own] = parents.fixed[parent, own] + (own == side)
            copy(parents.free_at[parent, own], layer.free_at[node, own], machines)
            copy(parents.busy[parent, own], layer.busy[node, own], machines)
        target = layer.fixed[node, side] - 1 if side == _FRONT else jobs - layer.fixed[node, side]
        order[place], order[target] = order[target], order[place]
        for machine in range(machines):
            time = lanes.time[side, machine, order[target]]
            end = layer.free_at[node, side, machine] = (
                max(end, layer.free_at[node, side, machine]) + time
            )
            layer.busy[node, side, machine] += time


def _new_layer(width: int, jobs: int, machines: int) -> Layer:
    free_at, busy = np.zeros((2, width, 2, machines), np.float32)
    return Layer(np.zeros((width, jobs), np.uint32), np.zeros((width, 2), np.int64), free_at, busy)


def _keep_best(children: Children, count: int, width: int) -> int:
    if count <= width:
        return count
    kept = np.sort(children.guide[:count].argpartition(width - 1)[:width])
    children.guide[:width], children.move[:width] = children.guide[kept], children.move[kept]
    return width


def beam_search(time: Array, width: int, upper: float, idleness: float) -> Iterator[Array | None]:
    """Yields None at each pause, and at last the best order that it finds below `upper`, if any."""
    (jobs, machines), both = time.shape, np.array([time.T, time.T[::-1]], np.float32, order="C")
    lanes = Lanes(both, both.sum(axis=2), *np.zeros((3, 2, jobs), np.float32))
    layer, spare = _new_layer(width, jobs, machines), _new_layer(width, jobs, machines)
    layer.order[0], size, batch, done = np.arange(jobs), 1, 1 + _EFFORT // time.size, 0
    room = 2 * width + min(width, batch) * jobs
    children = Children(np.zeros(room), np.zeros((room, 3), np.int64))
    for _ in range(jobs):
        count, worst = 0, np.inf
        for first in range(0, size, batch):
            nodes = first, min(size, first + batch)
            count = expand(lanes, layer, nodes, (upper, worst), idleness, children, count)
            if count > 2 * width:
                count = _keep_best(children, count, width)
                worst = float(children.guide[:count].max())
            if (done := done + nodes[1] - first + 20) >= batch:
                done = 0
                yield None
        if not (size := _keep_best(children, count, width)):
            return
        grow(lanes, layer, children.move[:size], spare)
        layer, spare = spare, layer
    yield layer.order[children.guide[:size].argmin()].astype(np.int32)
