"""What the default tuning takes and finds.

python benchmarks/tuning.py
"""

import tempfile

from common import percent, table, timed

import mhbench


def default_command(seed):
    with tempfile.TemporaryDirectory() as folder:
        seconds = timed("tune", "drdrp", "acs-lh", "--seed", seed, cwd=folder)
        check = mhbench.load_results(f"{folder}/mhbench.sqlite").tunings[0].validation
    finding = "A gain" if check["better"] else f"A gain of at most {check['largest_gain']:.0%}"
    excesses = (percent(check[f"{side}_excess"], 2) for side in ("default", "tuned"))
    return [seed, f"{seconds:.0f}", *excesses, finding]


if __name__ == "__main__":
    header = ["Seed", "Wall s", "Defaults' excess", "Winner's", "Finding"]
    table(header, map(default_command, range(5)))
