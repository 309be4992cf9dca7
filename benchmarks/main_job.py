"""The main job's speed.

python benchmarks/main_job.py
"""

import os
import tempfile
from statistics import median

from common import table, timed


def commands():
    with tempfile.TemporaryDirectory() as folder:
        options = {"cwd": folder, "env": os.environ | {"NUMBA_CACHE_DIR": folder}}
        first = timed("compare", "--instances", "miranda98", **options)
        again = timed("compare", "--instances", "miranda98", "--force", **options)
    yield ["`mhbench compare --instances miranda98`", f"{again:.0f} s"]
    yield ["First-time compilation adds", f"{first - again:.0f} s"]
    yield ["`mhbench --help`", f"{median(timed('--help') for _ in range(9)):.2f} s"]


if __name__ == "__main__":
    table(["Measure", "Result"], commands())
