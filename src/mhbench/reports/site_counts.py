"""The table and the figure of cost against the number of open sites."""

from collections.abc import Mapping
from pathlib import Path

from mhbench.core.problem import Table
from mhbench.core.record import RunRecord, relative
from mhbench.core.text import printable
from mhbench.reading.files import replacing


def table(runs: Mapping[int, RunRecord]) -> Table:
    best = min((run.objective for run in runs.values() if run.objective is not None), default=0.0)
    rows = []
    for count, run in runs.items():
        extra = None if run.objective is None else run.objective - best
        shares = [
            None if x is None else 100 * x for x in (run.gap, extra and relative(extra, best))
        ]
        status = "optimal" if run.gap is not None and run.gap <= 1e-9 else run.status
        rows.append([count, run.objective, run.lower_bound, shares[0], extra, shares[1], status])
    columns = ["open sites", "cost", "lower bound", "gap %", "extra cost", "extra %", "status"]
    return Table("Cost by open sites", columns, rows)


def draw(runs: Mapping[int, RunRecord], path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    from mhbench.reports.style import styled

    with styled():
        figure = Figure((7, 4), layout="constrained")
        axes, counts, nan = figure.subplots(), list(runs), float("nan")
        costs = [nan if run.objective is None else run.objective for run in runs.values()]
        bounds = [nan if run.lower_bound is None else run.lower_bound for run in runs.values()]
        axes.plot(counts, costs, "o-", color="#0072B2", label="Best design found")
        axes.plot(counts, bounds, "_--", color="#D55E00", markersize=14, label="Lower bound")
        for count, run in runs.items():
            if run.objective is None:
                words = "no design" if run.status == "infeasible" else "none found"
                place = axes.get_xaxis_transform()
                axes.text(count, 0.5, words, transform=place, rotation=90, ha="center", va="center")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.yaxis.set_major_formatter("{x:,.10g}")
        axes.set(xlabel="Open sites", ylabel="Cost", xlim=(counts[0] - 0.5, counts[-1] + 0.5))
        axes.set_title(printable(runs[counts[0]].instance)[-80:], parse_math=False)
        axes.legend()
        with replacing(path) as file:
            figure.savefig(file, format=path.suffix.lower()[1:])
