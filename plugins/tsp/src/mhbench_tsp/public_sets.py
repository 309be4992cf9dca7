"""TSPLIB as a suite. Because of this module's name, its files are recognised by path too."""

from pathlib import Path

import mhbench


def tsplib() -> mhbench.Suite:
    table = Path(__file__).with_name("tsplib.csv")
    description = "Public: TSPLIB (Reinelt), 14 to 2,392 cities"
    return mhbench.public_suite("tsplib", "tsp", table, description=description, seconds=5)
