"""Reads a graph: in the DIMACS layout, in Gset's, or as a Matrix Market file."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

import mhbench
from mhbench.problems.parts.arrays import Array


class Listed(NamedTuple):
    nodes: int
    edges: Array
    """From 0, with no loops."""
    weight: Array
    notes: list[str]


def read_graph(path: Path) -> Listed:
    """An edge with no weight has the weight 1."""
    header: list[float] = []
    rows: list[list[float]] = []
    for number, line in enumerate(mhbench.read_text(path).lower().split("\n"), 1):
        words = line.split()
        if not words or words[0][0] in "c#%":
            continue
        try:
            if header:
                rows.append(_edge(words, header[0], len(rows[0]) if rows else None))
            else:
                header = _header(words)
        except ValueError as error:
            raise mhbench.InputError(
                f"{path}, row {number}: expected {error}, not {line.strip()[:40]!r}"
            ) from None
    if not header:
        raise mhbench.InputError(f"{path} has no row with the numbers of nodes and of edges")
    table = np.array(rows) if rows else np.zeros((0, 2))
    weight = table[:, 2] if table.shape[1] == 3 else np.ones(len(table))
    return _tidied(path, int(header[0]), int(header[-1]), table[:, :2].astype(np.int64) - 1, weight)


def _floats(words: list[str]) -> list[float]:
    try:
        return list(map(float, words))
    except ValueError:
        return []


def _header(words: list[str]) -> list[float]:
    values = _floats(words[2:] if words[0] == "p" else words)
    square = len(values) == 3 and values[0] == values[1]
    if not (len(values) == 2 or square) or not all(x >= 0 and x % 1 == 0 for x in values):
        raise ValueError("the numbers of nodes and of edges, as in 'p edge 5 7' or '5 7'")
    return values


def _edge(words: list[str], nodes: float, length: int | None) -> list[float]:
    values = _floats(words[words[0] == "e" :])
    if len(values) not in ((length,) if length else (2, 3)):
        weight = {None: " and perhaps a weight", 2: "", 3: " and a weight"}[length]
        raise ValueError(f"an edge, as two nodes{weight}")
    first, second = values[:2]
    if not (1 <= first <= nodes and 1 <= second <= nodes) or first % 1 or second % 1:
        raise ValueError(f"nodes numbered from 1 to {nodes:.0f}")
    return values


def _tidied(path: Path, nodes: int, stated: int, edges: Array, weight: Array) -> Listed:
    """Public copies list an edge once or in both directions, and may count it either way."""
    listed, notes = len(edges), list[str]()
    loops = edges[:, 0] == edges[:, 1]
    edges, weight = edges[~loops], weight[~loops]
    if loops.any():
        text = f"edges that join a node to itself were left out: {loops.sum():,}"
        notes.append(mhbench.Note(text, warning=True))
    if _is_mirrored(edges, weight):
        forward = edges[:, 0] < edges[:, 1]
        edges, weight = edges[forward], weight[forward]
        notes.append(mhbench.Note("each edge is listed both ways, and counts once", routine=True))
    elif stated == 2 * listed > 0:
        text = f"it announces {stated:,} edges and lists half as many, as if counting both ways"
        notes.append(mhbench.Note(text, warning=True))
        stated = listed
    if stated not in (listed, len(edges), len(edges) + loops.sum()):
        raise mhbench.InputError(f"{path} announces {stated:,} edges, and lists {listed:,}")
    return Listed(nodes, edges, weight, notes)


def _is_mirrored(edges: Array, weight: Array) -> bool:
    forward = edges[:, 0] < edges[:, 1]
    if not 0 < 2 * forward.sum() == len(edges):
        return False
    table = np.column_stack([np.sort(edges, axis=1), weight])
    one, other = (half[np.lexsort(half.T)] for half in (table[forward], table[~forward]))
    return np.array_equal(one, other)
