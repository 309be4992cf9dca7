"""The ant colony variants on kroA100, against Stützle's ACOTSP. Needs `plugins/tsp` installed.

python benchmarks/tsp.py

kroA100 is downloaded. No figure needs files from elsewhere.
"""

from statistics import fmean

from common import member, table

import mhbench

# ACOTSP's mean tours, measured elsewhere on this kind of machine at about 65,000 tours a second.
ACOTSP = {"as": 22_587, "ras": 21_515, "acs": 21_566, "mmas": 21_324}


def row(name):
    spec, cases = f"{name}:local_search=false", [member("tsplib/kroA100")]
    runs = mhbench.compare(cases, spec, problem="tsp", evaluations=200_000, seeds=5, jobs=1).runs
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
