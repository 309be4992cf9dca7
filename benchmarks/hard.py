"""The built-ins against the controls on the hard suites, and the ablation of the hybrid.

python benchmarks/hard.py
"""

from common import ROOT, STORE, table

import mhbench

ALGORITHMS = ["greedy", "restarts", "as", "acs", "mmas", "ras", "macs", "lh", "acs-lh", "exact"]


def row(problem):
    """Mean excess in per cent. A star marks a lower one than `restarts`, after correction."""
    options = {"seeds": 2 if problem == "drdrp" else 1, "store": STORE, "baseline": "restarts"}
    results = mhbench.compare(f"{problem}-hard", ALGORITHMS, **options)
    better = {pair["better"] for pair in results.statistics()[0]["pairs"]} - {"restarts"}
    rows = results.summary()
    cells = [f"{100 * x['mean_excess']:.2f}" + "\\*" * (x["algorithm"] in better) for x in rows]
    return [f"`{problem}-hard`", f"{rows[1]['hits']}/{rows[1]['runs']}", *cells]


if __name__ == "__main__":
    header = ["Suite", "`restarts` reached", *(f"`{name}`" for name in ALGORITHMS)]
    table(header, map(row, ("drdrp", "uflp", "cflp", "sscflp")))
    results = mhbench.run_study(ROOT / "studies" / "ablation.toml", store=STORE)
    rows = [[x["algorithm"], f"{100 * x['mean_excess']:.2f} %"] for x in results.summary()]
    table(["Variant", "Mean excess"], rows)
    print(results.statistics()[0]["verdict"])
