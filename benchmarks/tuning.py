"""What the default tuning takes and finds, and tuning against the thesis's sweeps.

python benchmarks/tuning.py
"""

import tempfile

from common import ROOT, percent, table, timed

import mhbench


def default_command(seed):
    with tempfile.TemporaryDirectory() as folder:
        seconds = timed("tune", "drdrp", "acs-lh", "--seed", seed, cwd=folder)
        check = mhbench.load_results(f"{folder}/mhbench.sqlite").tunings[0].validation
    finding = "A gain" if check["better"] else f"A gain of at most {check['largest_gain']:.0%}"
    excesses = (percent(check[f"{side}_excess"], 2) for side in ("default", "tuned"))
    return [seed, f"{seconds:.0f}", *excesses, finding]


def special_case():
    """The thesis's sweeps pick 10 ants and q0 = 0.9, which are the preset's."""
    tuning = mhbench.run_study(ROOT / "studies" / "tune-special-case.toml").tunings[0]
    runs = sum(trial["runs"] for trial in tuning.trials) + 2 * len(tuning.validation["seeds"])
    specs = {"The thesis's": "acs-lh:preset=castillo2008", "Tuned": tuning.spec}
    results = mhbench.compare("miranda-case", specs, evaluations=25_000, seeds=100)
    rows = [
        [row["algorithm"], row["hits"], percent(row["mean_excess"]), percent(row["mean_gap"], 2)]
        for row in results.summary()[:2]
    ]
    print(f"{runs} runs found `{tuning.spec}`. {results.statistics()[0]['verdict']}\n")
    table(["Settings", "Optimal of 100 fresh seeds", "Mean excess", "Mean gap"], rows)


if __name__ == "__main__":
    header = ["Seed", "Wall s", "Defaults' excess", "Winner's", "Finding"]
    table(header, map(default_command, range(5)))
    special_case()
