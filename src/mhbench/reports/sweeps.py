"""The table and the figure of a sweep: the objective against an option's value."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from mhbench.core.notes import Note, is_warning
from mhbench.core.problem import Table
from mhbench.core.record import RunRecord, relative, sign_of_run
from mhbench.core.text import printable
from mhbench.reading.files import replacing
from mhbench.reports.solution import objective_words


def table(option: str, runs: Mapping[Any, RunRecord]) -> Table:
    first, name = next(iter(runs.values())), option.replace("_", " ")
    sign, (objective, bound) = sign_of_run(first), objective_words(first)
    best = min((sign * x.objective for x in runs.values() if x.objective is not None), default=0.0)
    rows = []
    for value, run in runs.items():
        extra = None if run.objective is None else sign * run.objective - best
        shares = [
            None if x is None else 100 * x for x in (run.gap, extra and relative(extra, best))
        ]
        status = "optimal" if run.gap is not None and run.gap <= 1e-9 else run.status
        rows.append([value, run.objective, run.lower_bound, shares[0], extra, shares[1], status])
    worse = ["extra cost", "extra %"] if sign > 0 else ["shortfall", "shortfall %"]
    columns = [name, objective, bound, "gap %", *worse, "status"]
    return Table(f"{objective.capitalize()} by {name}", columns, rows)


def as_cell(value: Any) -> Any:
    return ", ".join(map(str, value)) if isinstance(value, list | tuple) else value


def own_table(option: str, columns: Mapping[Any, Mapping[str, Any]]) -> Table | None:
    """What the problem says of each value's solution, if it says anything."""
    headings = list(dict.fromkeys(heading for row in columns.values() for heading in row))
    rows = [[value, *(as_cell(row.get(x)) for x in headings)] for value, row in columns.items()]
    return Table("Solutions", [option.replace("_", " "), *headings], rows) if headings else None


def joined(first: Table, own: Table | None) -> Table:
    if own is None:
        return first
    rows = [[*left, *right[1:]] for left, right in zip(first.rows, own.rows, strict=True)]
    return Table(first.title, [*first.columns, *own.columns[1:]], rows)


def remarks_as_notes(remarks: Mapping[Any, Sequence[str]]) -> list[str]:
    return [
        Note(f"with {value}: {text}", warning=is_warning(text))
        for value, texts in remarks.items()
        for text in texts
    ]


def draw(option: str, runs: Mapping[Any, RunRecord], path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    from mhbench.reports.style import styled

    objective, bound = objective_words(next(iter(runs.values())))
    with styled():
        figure = Figure((7, 4), layout="constrained")
        axes, values, nan = figure.subplots(), list(runs), float("nan")
        costs = [nan if run.objective is None else run.objective for run in runs.values()]
        bounds = [nan if run.lower_bound is None else run.lower_bound for run in runs.values()]
        axes.plot(values, costs, "o-", color="#0072B2", label="Best found")
        if any(run.lower_bound is not None for run in runs.values()):
            axes.plot(
                values, bounds, "_--", color="#D55E00", markersize=14, label=bound.capitalize()
            )
        for value, run in runs.items():
            if run.objective is None:
                words = "infeasible" if run.status == "infeasible" else "none found"
                place = axes.get_xaxis_transform()
                axes.text(value, 0.5, words, transform=place, rotation=90, ha="center", va="center")
        whole = all(value % 1 == 0 for value in values)
        axes.xaxis.set_major_locator(MaxNLocator(integer=whole, min_n_ticks=1))
        axes.yaxis.set_major_formatter("{x:,.10g}")
        margin = 0.5 * ((max(values) - min(values)) / max(1, len(values) - 1) or 1)
        axes.set(ylabel=objective.capitalize(), xlim=(min(values) - margin, max(values) + margin))
        axes.set_xlabel(option.replace("_", " ").capitalize(), parse_math=False)
        axes.set_title(printable(runs[values[0]].instance)[-80:], parse_math=False)
        axes.legend()
        with replacing(path) as file:
            figure.savefig(file, format=path.suffix.lower()[1:])
