"""Public layouts that give positions or a graph in place of costs."""

from typing import Any

import numpy as np

from mhbench.core.errors import InputError
from mhbench.problems.location.files.number_file import NumberFile
from mhbench.problems.location.instance import Array, Network, check_size

POINT_LAYOUTS = ("pmedian", "pmedcap", "coursera")


def recognise(file: NumberFile) -> str | None:
    """The layout that the widths of the file's first lines show, if it is one of these."""
    numbers, widths = file.numbers, np.diff(file.lines.ends, prepend=0)
    if widths[0] == 3 and numbers[2] > 0 and len(widths) > 1 and (widths[1:-1] == 3).all():
        # Another layout's numbers, wrapped three to a line, do not count the edges.
        whole = len(widths) == numbers[1] + 1
        return "pmedian" if whole or (numbers[3:-3].reshape(-1)[::3] <= numbers[0]).all() else None
    if widths[:4].tolist() == [1, 2, 3, 4]:
        raise InputError(
            f"{file.path} holds several pmedcap problems; put each in a file of its own"
        )
    if widths[:3].tolist() == [2, 3, 4] and numbers[5] == 1 and (widths[2:-1] == 4).all():
        return "pmedcap"
    sites = int(numbers[0])
    if widths[0] == 2 and len(widths) > sites + 1 and (widths[1 : sites + 1] == 4).all():
        return (
            "coursera" if (widths[sites + 1 : -1] == 3).all() and widths[sites + 1] == 3 else None
        )
    return None


def read_points(file: NumberFile, layout: str) -> Network:
    """In all three, a cost is a distance, and is not multiplied by demand."""
    return {"pmedian": _pmedian, "pmedcap": _pmedcap, "coursera": _coursera}[layout](file)


def _blocks(file: NumberFile, header: int, *shapes: tuple[int, int]) -> list[Array]:
    ends = header + np.cumsum([0, *(rows * width for rows, width in shapes)])
    if (count := len(file.numbers)) != ends[-1]:
        fault = "is cut short" if count < ends[-1] else "has numbers left over"
        raise InputError(
            f"{file.where(count - 1)}: the file {fault}: "
            f"its header calls for {ends[-1]:,} numbers, not {count:,}"
        )
    return [file.numbers[ends[k] : ends[k + 1]].reshape(shape) for k, shape in enumerate(shapes)]


def _require(file: NumberFile, good: Any, start: int, width: int, fault: str) -> None:
    for row in np.flatnonzero(~good).tolist():
        raise InputError(f"{file.where(start + row * width)}: {fault}")


def _count(file: NumberFile, index: int, most: float) -> int:
    value = file.numbers[index] if index < len(file.numbers) else 0.0
    if not (1 <= value <= most and value % 1 == 0):
        raise InputError(
            f"{file.where(index)}: expected a count from 1 to {most:,.0f}, not {value:g}"
        )
    return int(value)


def _distances(first: Array, second: Array) -> Array:
    across, up = (first[:, axis, None] - second[:, axis] for axis in range(2))
    return np.sqrt(across * across + up * up)


def _pmedian(file: NumberFile) -> Network:
    from scipy.sparse import csgraph

    nodes = _count(file, 0, 1e9)
    check_size(file.path, nodes, nodes)
    [edges], medians = _blocks(file, 3, (_count(file, 1, 1e9), 3)), _count(file, 2, nodes)
    ends = edges[:, :2]
    known = ((ends >= 1) & (ends <= nodes) & (ends % 1 == 0)).all(axis=1)
    _require(file, known, 3, 3, f"an edge must join nodes from 1 to {nodes}")
    _require(file, edges[:, 2] >= 0, 3, 3, "a length is negative")
    lengths = np.full((nodes, nodes), np.inf)
    for (i, j), length in zip((ends - 1).astype(int).tolist(), edges[:, 2].tolist(), strict=True):
        lengths[i, j] = lengths[j, i] = length  # Of a repeated edge, the last counts.
    cost = csgraph.dijkstra(csgraph.csgraph_from_dense(lengths, null_value=np.inf))
    return Network(
        cost=cost, fixed_cost=np.zeros(nodes), demand=np.ones(nodes), open_sites=(medians, medians)
    )


def _pmedcap(file: NumberFile) -> Network:
    nodes = _count(file, 2, 1e9)
    check_size(file.path, nodes, nodes)
    [rows], medians = _blocks(file, 5, (nodes, 4)), _count(file, 3, nodes)
    _require(
        file, rows[:, 0] == np.arange(1, nodes + 1), 5, 4, "the points must be numbered from 1"
    )
    _require(file, rows[:, 3] >= 0, 5, 4, "a demand is negative")
    _require(file, file.numbers[4:5] >= 0, 4, 1, "the capacity is negative")
    positions = rows[:, 1:3].copy()
    return Network(
        cost=np.floor(_distances(positions, positions)),
        fixed_cost=np.zeros(nodes),
        demand=rows[:, 3].copy(),
        capacity=np.full(nodes, file.numbers[4]),
        site_positions=positions,
        customer_positions=positions,
        open_sites=(medians, medians),
    )


def _coursera(file: NumberFile) -> Network:
    shape = _count(file, 0, 1e9), _count(file, 1, 1e9)
    check_size(file.path, *shape)
    sites, customers = _blocks(file, 2, (shape[0], 4), (shape[1], 3))
    _require(file, (sites[:, :2] >= 0).all(axis=1), 2, 4, "a fixed cost or a capacity is negative")
    _require(file, customers[:, 0] >= 0, 2 + sites.size, 3, "a demand is negative")
    return Network(
        cost=_distances(sites[:, 2:], customers[:, 1:]),
        fixed_cost=sites[:, 0].copy(),
        demand=customers[:, 0].copy(),
        capacity=sites[:, 1].copy(),
        site_positions=sites[:, 2:].copy(),
        customer_positions=customers[:, 1:].copy(),
    )
