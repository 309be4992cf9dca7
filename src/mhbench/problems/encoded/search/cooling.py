"""A temperature that follows a falling rate of acceptance, and so needs no setting."""

import math
from typing import NamedTuple

from mhbench.core.capabilities import Array
from mhbench.kernels import inline, uniform
from mhbench.problems.encoded.search.params import CONTROL

PENALTY, TEMPERATURE = range(2)
"""Places in an array of scales."""


class Stretch(NamedTuple):
    """What one call of a kernel does of an annealing."""

    moves: int
    seconds: float
    first: float = 0.0  # The share of worsening moves to accept at first; 0 makes it a descent.
    last: float = 0.0
    block: int = 0  # Moves between two corrections of the temperature.
    gain: float = 0.0  # The size of a correction, in logarithms.
    hottest: float = math.inf  # A ceiling on the temperature at first, unless it is being found,
    coolest: float = math.inf  # and at last.


@inline
def accepts(stream: Array, rise: float, temperature: float) -> tuple[bool, float]:
    """Metropolis's rule for a worsening move: the verdict, and its chance, exp(−rise / T)."""
    chance = math.exp(-rise / temperature) if rise < CONTROL.frozen_rise * temperature else 0.0
    return chance > 0.0 and uniform(stream) < chance, chance


@inline
def corrected(
    temperature: float, stretch: Stretch, step: int, worsening: float, chances: float
) -> float:
    """The temperature, given a block's worsening moves and the sum of their chances."""
    done = step / stretch.moves
    wanted = worsening * stretch.first * (stretch.last / stretch.first) ** done
    error = (wanted - chances) / (wanted + chances + CONTROL.doubt)
    ceiling = min(stretch.hottest ** (1 - done) * stretch.coolest**done, 1e200)
    return min(max(temperature * math.exp(stretch.gain * error), 1e-200), ceiling)


@inline
def next_look(work: float, spent: float, seconds: float) -> float:
    """The work at which to read the clock again, or -1 if the time is up."""
    if spent >= seconds:
        return -1.0
    return work + min(work, CONTROL.between_looks * work / (spent + 1e-9))
