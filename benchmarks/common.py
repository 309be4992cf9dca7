"""What the benchmark scripts share."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared" / "data"
MHBENCH = [sys.executable, "-m", "mhbench"]


def table(header, rows):
    """Print a Markdown table, each row as soon as it is known."""
    print("| " + " | ".join(header) + " |\n|" + "---|" * len(header), flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def percent(value, digits=3):
    return "–" if value is None else f"{100 * value:.{digits}f} %"
