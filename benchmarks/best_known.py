"""Renew the hard suites' best known costs and bounds, from long runs of several algorithms.

    python benchmarks/best_known.py [--seed N] [--times X] [SUITE_OR_MEMBER ...]

All four suites take about 25 minutes. Each cost is that of a solution kept in
`benchmarks/records`, so it can only improve. Runs of the full length also replace the bound.
"""

import argparse
import json
import math

from common import ROOT, STORE
from make_data import write

import mhbench
from mhbench.problems.location.suites import hard
from mhbench.problems.location.suites.known import DATA, read_data

RECORDS = ROOT / "benchmarks" / "records"
SECONDS = {"exact": 10, "macs": 4, "ils": 4, "restarts": 4}
DRDRP_SECONDS = {"exact": 10, "acs-lh:intensify=0": 4, "lh": 4, "ils:intensify=0": 4}


def renew(instances, seed, times):
    suite = mhbench.load(instances)
    runs = [
        run
        for spec, seconds in (DRDRP_SECONDS if suite.problem == "drdrp" else SECONDS).items()
        for run in mhbench.compare(
            suite, [spec], time=times * seconds, seeds=[seed], store=STORE, progress=True
        ).runs
        if run.status == "ok"
    ]
    path = RECORDS / f"{suite.problem}-hard.jsonl"
    lines = path.read_text().splitlines() if path.exists() else []
    records = {record["instance"]: record for record in map(json.loads, lines)}
    rows = {row["instance"]: row for row in read_data("hard.csv")}
    for name in (case.name for case in suite.cases):
        own = [run for run in runs if run.instance == name]
        best = min(own, key=lambda run: run.objective)
        if best.objective < records.get(name, {"cost": math.inf})["cost"] - 1e-6:
            about = {"instance": name, "cost": best.objective, "algorithm": best.label}
            records[name] = about | {"solution": best.solution}
        if (cost := f"{records[name]['cost']:.3f}") != rows[name]["best_known"]:
            print(f"{name}: {rows[name]['best_known']} becomes {cost}, by {best.label}")
        rows[name]["best_known"] = cost
        if times >= 1:
            bound = max(run.lower_bound for run in own if run.lower_bound is not None)
            rows[name]["lower_bound"] = math.floor(bound)
    kept = (json.dumps(records[name], separators=(",", ":")) for name in rows if name in records)
    path.write_text("".join(line + "\n" for line in kept))
    write(DATA / "hard.csv", [list(rows[name]), *(row.values() for row in rows.values())])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", default=[f"{name}-hard" for name in hard.SHAPES])
    parser.add_argument("--seed", type=int, default=99)
    parser.add_argument("--times", type=float, default=1, help="Multiplies each run's seconds")
    given = parser.parse_args()
    for instances in given.suites:
        renew(instances, given.seed, given.times)
