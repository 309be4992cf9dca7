"""Finds out from its delta whether an objective is a sum of terms in one or two variables.

Cuts, colourings and quadratic forms are. Every move's delta can then be kept in a table, and a move
costs only the updating of the entries that it affects.
"""

from typing import Any, NamedTuple

import numpy as np

from mhbench.core.capabilities import Array
from mhbench.kernels import cpu_seconds, inline, kernel, subroutine
from mhbench.problems.encoded.moves import Shape
from mhbench.problems.encoded.pricing import Walker, change
from mhbench.problems.encoded.search.params import TABLE
from mhbench.problems.encoded.search.walking import Walk

_CHECKED_MOVES = 20


class Terms(NamedTuple):
    """Choice `v` at place `i` has the number `i * choices + v`. While that is chosen, it adds
    `weight[k]` to the cost of choice `other[k]`, for k in `range(*start[number : number + 2])`."""

    alone: Array  # What each choice costs by itself.
    start: Array
    other: Array
    weight: Array
    least: Array  # For each place, what none of its choices can cost less than.


class Scan(NamedTuple):
    """Each pair of places that interacts does so by a multiple of a pattern, choices by choices."""

    base: Array  # Each delta from the solution of all zeros.
    pairs: Array  # Rows of two places, a pattern and its multiple.
    patterns: Array
    counts: Array  # How many places are done, and how many pairs and patterns there are.
    noise: float
    thorough: bool  # Otherwise a pair is judged by how the last choice of one place fares.


@subroutine
def _from_zero(walker: Walker, instance: Any, place: int, choice: int) -> float:
    """The cost of a choice, over that of choice 0."""
    held, walker.x[place] = walker.x[place], 0
    walker.calls[0] += 1
    rise = change(walker.seen, instance, place, choice)
    walker.x[place] = held
    return rise


@kernel
def read_deltas(
    shape: Shape, walker: Walker, instance: Any, places: Array, choices: Array, rises: Array
) -> None:
    for row in range(len(rises)):
        rises[row] = _from_zero(walker, instance, places[row], choices[row])


@inline
def _measure(walker: Walker, instance: Any, scan: Scan, i: int, j: int, a: int, b: int) -> float:
    """What choice `b` at `j` adds to the cost of choice `a` at `i`."""
    walker.x[j] = b
    extra = _from_zero(walker, instance, i, a) - scan.base[i, a]
    walker.x[j] = 0
    return 0.0 if abs(extra) <= scan.noise else extra


@inline
def _recognised(scan: Scan, new: Array, last: int) -> int:
    """One of the latest patterns whose last row is a multiple of the new one's, or -1."""
    for known in range(scan.counts[2] - 1, max(-1, scan.counts[2] - 1 - TABLE.recent_patterns), -1):
        row, alike = scan.patterns[known, last], True
        for b in range(1, last + 1):
            alike &= abs(row[b] * new[last, last] / row[last] - new[last, b]) <= scan.noise
        if alike:
            return known
    return -1


@kernel
def scan_pairs(
    shape: Shape, walker: Walker, instance: Any, scan: Scan, calls: int, seconds: float
) -> None:
    """Take the next places, with `x` all zeros, while calls, time and room are left."""
    deadline, last = cpu_seconds() + seconds, shape.choices - 1
    for i in range(scan.counts[0], shape.length):
        for j in range(i + 1, shape.length):
            full = scan.counts[1] == len(scan.pairs) or scan.counts[2] == len(scan.patterns)
            if full or walker.calls[0] + last * last > calls:
                return
            corner = _measure(walker, instance, scan, i, j, last, last)
            if corner == 0.0 and not scan.thorough:
                continue
            new, pattern, found = scan.patterns[scan.counts[2]], -1, corner != 0.0
            new[last, last] = corner
            for a in range(last, 0, -1):
                for b in range(1, last + (a < last)):
                    new[a, b] = _measure(walker, instance, scan, i, j, a, b)
                    found |= new[a, b] != 0.0
                if a == last and not scan.thorough:
                    pattern = _recognised(scan, new, last)
                if pattern >= 0:
                    break
            if found:
                pair = scan.pairs[scan.counts[1]]
                pair[0], pair[1], pair[2] = i, j, pattern if pattern >= 0 else scan.counts[2]
                pair[3] = corner / scan.patterns[pattern, last, last] if pattern >= 0 else 1.0
                scan.counts[1] += 1
                scan.counts[2] += pattern < 0
            if last > 1 and (found or scan.thorough) and cpu_seconds() > deadline:
                return
        scan.counts[0] += 1
        if cpu_seconds() > deadline:
            return


class Survey:
    """One attempt to find the terms, within a share of the budget."""

    def __init__(self, walk: Walk) -> None:
        self._walk, self._rng = walk, walk.run.rng
        self._n, self._k, self._largest = walk.shape.length, walk.shape.choices, 0.0
        self._until = walk.run.progress + TABLE.most_share * (1 - walk.run.progress)

    def terms(self) -> Terms | None:
        """None if the objective has no such terms, or if finding them would take too long."""
        walk, n, k = self._walk, self._n, self._k
        calls = n * (n + 2 * k) / 2 + TABLE.checks * (4 * _CHECKED_MOVES + 2 * n)
        if calls > TABLE.most_share * walk.left or not self._seems_pairwise():
            return None
        base = np.zeros((n, k))
        places, choices = np.divmod(np.flatnonzero(np.arange(n * k) % k), k)
        base[:, 1:] = self._read(np.zeros(n), places, choices).reshape(n, -1)
        for thorough in (False, True)[: k - 1]:
            terms = (scan := self._scan(base, thorough)) and _terms(scan)
            if terms is None or all(self._agrees(terms) for _ in range(TABLE.checks)):
                return terms
        return None

    @property
    def noise(self) -> float:
        """Smaller differences between deltas are put down to rounding."""
        return (1e-6 if self._walk.program.rounding > 1e-6 else 1e-13) * self._largest

    def _read(self, x: Array, places: Array, choices: Array) -> Array:
        self._walk.x[:], rises = x, np.empty(len(places))
        self._walk.call(read_deltas, places, choices, rises)
        self._largest = max(self._largest, np.abs(rises).max())
        return rises

    def _seems_pairwise(self) -> bool:
        """If so, what some places add to a delta does not depend on the rest."""
        for _ in range(TABLE.checks):
            x, half = self._rng.integers(self._k, size=self._n), self._rng.random(self._n) < 0.5
            places = self._rng.integers(self._n, size=_CHECKED_MOVES)
            moves = places, self._rng.integers(1, self._k, size=_CHECKED_MOVES)
            both, one, two, none = (self._read(x * m, *moves) for m in (1, half, ~half, 0))
            if not np.isfinite([both, one, two, none]).all():
                return False
            if np.abs(both - one - two + none).max() > 10 * self.noise:
                return False
        return True

    def _scan(self, base: Array, thorough: bool) -> Scan | None:
        """It gives up as soon as its pace shows that it would not finish."""
        walk, run, n, k = self._walk, self._walk.run, self._n, self._k
        pairs = np.empty((min(n * n // 2 + 1, TABLE.most_entries // 2), 4))
        patterns = np.zeros((min(len(pairs), TABLE.most_entries // k**2), k, k))
        scan = Scan(base, pairs, patterns, np.zeros(3, np.int64), self.noise, thorough)
        walk.settle(0)
        walk.x[:], began = 0, run.progress
        for share in (0.1, 1.0):
            part = share * max(0.0, self._until - run.progress) / max(1 - run.progress, 1e-9)
            walk.call(scan_pairs, scan, int(part * walk.left), (part + 1e-9) * run.seconds_left)
            walk.settle(0)
            done = 1 - (1 - scan.counts[0] / n) ** 2
            if done == 1 or run.progress - began > done * (self._until - began):
                break
            # The place that was cut short is taken again.
            scan.counts[1] = pairs[: scan.counts[1], 0].searchsorted(scan.counts[0])
        return scan if scan.counts[0] == n else None

    def _agrees(self, terms: Terms) -> bool:
        n, k, places = self._n, self._k, np.arange(self._n)
        x, choices = self._rng.integers(k, size=n), self._rng.integers(1, k, size=n)
        fill(terms, x, costs := np.empty(n * k))
        said = costs[places * k + choices] - costs[places * k]
        return bool(np.abs(said - self._read(x, places, choices)).max() <= 100 * self.noise)


@kernel
def fill(terms: Terms, x: Array, costs: Array) -> float:
    """Set what each choice costs while the other places are as in `x`. Returns the sum of terms."""
    choices, total = len(costs) // len(x), 0.0
    for number in range(len(costs)):
        costs[number] = terms.alone[number]
    for place in range(len(x)):
        shift(terms, costs, place * choices + x[place], 1.0)
    for place in range(len(x)):
        total += (costs[place * choices + x[place]] + terms.alone[place * choices + x[place]]) / 2
    return total


@inline
def shift(terms: Terms, costs: Array, number: int, sign: float) -> None:
    """Add what a choice does to the costs of the others, or with a sign of -1 take it away."""
    for entry in range(terms.start[number], terms.start[number + 1]):
        costs[terms.other[np.uint64(entry)]] += sign * terms.weight[np.uint64(entry)]


def _terms(scan: Scan) -> Terms | None:
    (n, k), patterns = scan.base.shape, scan.patterns[: scan.counts[2]]
    i, j, pattern = scan.pairs[: scan.counts[1], :3].T.astype(np.int64)
    multiple = scan.pairs[: scan.counts[1], 3]
    # What is common to a row or a column is a term in one variable. Without it, "a clash if both
    # are equal" has one entry a choice.
    for axis in (2, 1) if k > 2 else ():
        patterns = patterns - np.partition(patterns, k // 2, axis).take([k // 2], axis)
    owner, a, b = np.nonzero(np.abs(patterns) > scan.noise / 100)
    sizes = np.bincount(owner, minlength=len(patterns))
    if 2 * sizes[pattern].sum() > TABLE.most_entries:
        return None
    pair = np.repeat(np.arange(len(i)), sizes[pattern])
    entry = np.arange(len(pair)) + (sizes.cumsum()[pattern] - sizes[pattern].cumsum())[pair]
    ends = i[pair] * k + a[entry], j[pair] * k + b[entry]
    source, other = np.concatenate(ends), np.concatenate(ends[::-1])
    weight = np.tile(patterns[owner, a, b][entry] * multiple[pair], 2)
    alone = scan.base.ravel() - np.bincount(other, weight * (source % k == 0), n * k)
    least = (alone + np.bincount(other, np.minimum(weight, 0), n * k)).reshape(n, k).min(axis=1)
    order = source.astype(np.uint16 if n * k < 2**16 else np.int64).argsort(kind="stable")
    start = np.append(0, np.bincount(source, minlength=n * k).cumsum())
    return Terms(alone, start, other[order].astype(np.uint32), weight[order], least + scan.noise)
