"""The built-ins against the controls on the hard suites, and the ablation of the hybrid.

python benchmarks/hard.py
"""

from common import ROOT, STORE, table

import mhbench

ALGORITHMS = ["greedy", "restarts", "as", "acs", "mmas", "ras", "macs", "lh", "acs-lh", "exact"]
SUITES = [("drdrp", 0.5), ("drdrp", 0.25), ("uflp", 0.25), ("cflp", 0.25), ("sscflp", 0.25)]


def row(problem, seconds):
    """Mean excess in per cent. A star marks a lower one than `restarts`, after correction."""
    options = {"seeds": 1, "time": seconds, "store": STORE, "baseline": "restarts"}
    results = mhbench.compare(f"{problem}-hard", ALGORITHMS, **options)
    better = {pair["better"] for pair in results.statistics()[0]["pairs"]} - {"restarts"}
    rows = results.summary()
    cells = [f"{100 * x['mean_excess']:.2f}" + "\\*" * (x["algorithm"] in better) for x in rows]
    return [f"`{problem}-hard`", seconds, f"{rows[1]['hits']}/{rows[1]['runs']}", *cells]


if __name__ == "__main__":
    header = ["Suite", "CPU s", "`restarts` reached", *(f"`{name}`" for name in ALGORITHMS)]
    table(header, (row(*entry) for entry in SUITES))
    results = mhbench.run_study(ROOT / "studies" / "ablation.toml", store=STORE)
    rows = [[x["algorithm"], f"{100 * x['mean_excess']:.2f} %"] for x in results.summary()]
    table(["Variant", "Mean excess"], rows)
    print(results.statistics()[0]["verdict"])
