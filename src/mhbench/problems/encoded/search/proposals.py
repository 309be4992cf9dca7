"""Which move the annealing tries next."""

import math
from typing import Any, NamedTuple

import numpy as np

from mhbench.core.capabilities import Array
from mhbench.kernels import below, inline, subroutine, uniform
from mhbench.problems.encoded.moves import (
    INSERT,
    KINDS,
    NOTHING,
    PERMUTATION,
    REVERSE,
    SET,
    SUBSET,
    SWAP,
    Shape,
)
from mhbench.problems.encoded.search.params import CONTROL, FOCUS, ITEMS, MOVES


class Mix(NamedTuple):
    """How often each kind of move is drawn. Its other arrays are indexed by kind."""

    kinds: Array
    weights: Array  # One for each of `kinds`.
    effort: Array  # What a move costs, where the cheapest costs 1.
    tried: Array
    taken: Array
    shared_credit: float  # For a swap of two neighbours, which every kind can make.

    @classmethod
    def new(cls, kinds: Array, effort: Array) -> "Mix":
        shared = MOVES.shared_credit if effort[[SWAP, INSERT, REVERSE]].max() > 1 else 1.0
        return cls(kinds, 1 / effort[kinds], effort, np.zeros(KINDS), np.zeros(KINDS), shared)


@subroutine
def reweigh(mix: Mix) -> None:
    """Give each kind of move more of the effort, the more often it has been accepted.

    A kind earns no share by being quick, so a delta takes no effort from the other kinds. If it
    did, quick swaps would crowd out the reversals that a tour needs.
    """
    best = 0.0
    for place, kind in enumerate(mix.kinds):
        mix.tried[kind] *= MOVES.decay
        mix.taken[kind] *= MOVES.decay
        prior = MOVES.prior_taken / mix.effort[kind]  # A slow kind gets few tries to outweigh it.
        mix.weights[place] = (mix.taken[kind] + prior) / (mix.tried[kind] + MOVES.prior_tried)
        best = max(best, mix.weights[place])
    for place, kind in enumerate(mix.kinds):
        share = (mix.weights[place] / best) ** MOVES.power + MOVES.least_weight
        mix.weights[place] = share / mix.effort[kind]


@inline
def credit(mix: Mix, move: Any, changed: bool) -> None:
    """Count an accepted move for its kind. It has `changed` the cost or the violation, or not."""
    worth = mix.shared_credit if abs(move[1] - move[2]) == 1 else 1.0
    mix.taken[move[0]] += worth if changed else MOVES.neutral_credit


@inline
def brings_in(shape: Shape, move: Any) -> bool:
    return shape.kind == SUBSET and move[0] != NOTHING and (move[0] != SET or move[2] == 1)


@inline
def tournament(x: Array, stream: Array, scores: Array, move: Any) -> Any:
    """The move with, of a few items that it might bring into a subset, the best scored."""
    item = move[1] if move[0] == SET else move[2]
    for _ in range(below(stream, ITEMS.tournament)):
        rival = below(stream, len(x))
        if x[rival] == 0 and scores[rival] > scores[item]:
            item = rival
    return (move[0], item, move[2]) if move[0] == SET else (move[0], move[1], item)


@inline
def score_item(scores: Array, move: Any, rise: float, temperature: float) -> None:
    item = move[1] if move[0] == SET else move[2]
    score = 1.0 * (rise <= 0.0)
    if 0.0 < rise < CONTROL.frozen_rise * ITEMS.softness * temperature:
        score = math.exp(-rise / (ITEMS.softness * temperature))
    scores[item] += ITEMS.learning_rate * (score - scores[item])


class Sweep(NamedTuple):
    """Moves in turn. In a permutation, those that were far uphill sit out some turns.

    There a move is known by the two elements that it swaps or brings together, since those stay
    good or bad partners while their places change. Row r of a kind's table pairs each element a
    with a + r + 1, modulo their number. There is no table if values repeat: it does not pay.
    """

    turn: Array  # For each kind of move, the sweeps made, modulo 256,
    row: Array  # the row that it has got to,
    column: Array  # and the element or place.
    first_row: Array  # Where each kind's rows start in the tables.
    rises: Array  # A running mean.
    due: Array  # The turn at which each move is next tried, in one byte.
    words: Array  # The same memory, eight bytes at a time.
    label: Array  # Numbers the elements at random, so that a row is a fair sample.
    place: Array  # Where each element is, by its label.
    longest: Array  # For each kind of move, the most turns that it sits out.

    @classmethod
    def new(cls, shape: Shape, quick_kinds: list[int], rng: np.random.Generator) -> "Sweep":
        n, rows = shape.length, np.zeros(KINDS, np.int64)
        if shape.kind == PERMUTATION and 2 < n == shape.choices <= FOCUS.most_elements:
            rows[[SWAP, INSERT, REVERSE]] = n // 2, 2 * (n - 1), n - 1
        first, size = np.append(0, rows.cumsum()), (int(rows.sum()), 8 * math.ceil(n / 8))
        tables = np.zeros(size, np.float32), (due := np.zeros(size, np.uint8)), due.view(np.uint64)
        cursors = np.zeros(KINDS, np.int64), first[:-1].copy(), np.full(KINDS, -1, np.int64)
        longest = np.full(KINDS, FOCUS.longest_wait)
        longest[quick_kinds] = FOCUS.longest_quick_wait
        return cls(*cursors, first, *tables, rng.permutation(n), np.zeros(n, np.int64), longest)

    def wake_all(self) -> None:
        self.due[:], self.turn[:], self.row[:], self.column[:] = 0, 0, self.first_row[:-1], -1


@inline
def _holds(word: Any, byte: int) -> bool:
    """Whether one of a word's eight bytes is this one."""
    ones = np.uint64(0x0101010101010101)
    word ^= ones * np.uint64(byte)
    return ((word - ones) & ~word & (ones << np.uint64(7))) != 0


@inline
def locate(sweep: Sweep, x: Array, low: int, high: int) -> None:
    """Note where the elements are, now that those from `low` to `high` have moved."""
    for place in range(low, high + 1):
        sweep.place[sweep.label[x[place]]] = place


@inline
def next_change(shape: Shape, sweep: Sweep, x: Array, stream: Array) -> Any:
    """Another value for the next place."""
    place = sweep.column[SET] + 1
    sweep.column[SET] = place = place if place < len(x) else 0
    value = x[place] + 1 + below(stream, shape.choices - 1)
    return SET, place, value if value < shape.choices else value - shape.choices


@inline
def next_pair(sweep: Sweep, x: Array, kind: int) -> tuple[Any, int]:
    """The next move of a permutation that is not waiting, and how many were passed over."""
    n, turn, row, a = len(x), sweep.turn[kind], sweep.row[kind], sweep.column[kind] + 1
    passed = -a
    while a >= n or sweep.due[np.uint64(row), np.uint64(a)] != turn:
        a += 1
        while (
            a % 8 == 0
            and a < n
            and not _holds(sweep.words[np.uint64(row), np.uint64(a // 8)], turn)
        ):
            a += 8
        if a >= n:
            a, row, passed = 0, row + 1, passed + n
            if row == sweep.first_row[kind + 1]:
                row, turn = sweep.first_row[kind], (turn + 1) % 256
    sweep.turn[kind], sweep.row[kind], sweep.column[kind] = turn, row, a
    sweep.due[row, a] = (turn + 1) % 256
    offset = row - sweep.first_row[kind]
    before = offset >= n - 1
    b = a + 1 + offset - (n - 1) * before
    b -= n * (b >= n)
    i, j = sweep.place[a], sweep.place[b]
    if kind == INSERT:
        j += (i > j) - before
    elif kind == REVERSE:
        i, j = min(i, j) + (a < b), max(i, j) - (a > b)
    return (NOTHING if i == j else kind, i, j), passed + a


@inline
def rest(sweep: Sweep, stream: Array, kind: int, rise: float, temperature: float) -> None:
    """Have the move that `next_pair` last gave wait, the longer the more it has lately cost."""
    row, a = sweep.row[kind], sweep.column[kind]
    rise = FOCUS.neutral_rise * temperature if rise == 0.0 else min(max(rise, 0.0), 1e30)
    mean = sweep.rises[row, a]
    mean = sweep.rises[row, a] = mean + FOCUS.learning_rate * (rise - mean) if mean else rise
    steepness = mean / (FOCUS.softness * temperature)
    wait = int(min(sweep.longest[kind], steepness * steepness) * (0.5 + uniform(stream)))
    sweep.due[row, a] = (sweep.turn[kind] + 1 + wait) % 256
