"""The ant colony variants on kroA100, against Stützle's ACOTSP. Needs `plugins/tsp` installed.

python benchmarks/tsp.py
"""

from statistics import fmean

from common import SHARED, table

import mhbench

# ACOTSP's mean tours, measured elsewhere on this kind of machine at about 65,000 tours a second.
ACOTSP = {"as": 22_587, "ras": 21_515, "acs": 21_566, "mmas": 21_324}


def row(name):
    spec, path = f"{name}:local_search=false", SHARED / "tsplib" / "kroA100.tsp"
    runs = mhbench.compare(path, spec, problem="tsp", evaluations=200_000, seeds=5, jobs=1).runs
    mean, speed = (
        fmean(run.objective for run in runs),
        fmean(run.evaluations / run.seconds for run in runs),
    )
    return [
        f"`{name}`",
        f"{mean:,.0f}",
        f"{ACOTSP[name]:,}",
        f"{100 * (mean / ACOTSP[name] - 1):+.2f} %",
        f"{speed:,.0f}",
    ]


if __name__ == "__main__":
    table(["Variant", "Mean tour", "ACOTSP", "Difference", "Tours a second"], map(row, ACOTSP))
