"""The tables that the terminal and every report share, as plain text cells."""

import dataclasses
from collections import Counter
from collections.abc import Sequence
from statistics import fmean
from typing import Any

from mhbench.analysis.comparison import Comparison
from mhbench.analysis.summary import summarise
from mhbench.core.text import printable

_MOST_FAILURES = 50


@dataclasses.dataclass
class Cell:
    text: str
    value: float | None = None
    """What it sorts by, if it is a number."""
    best: bool = False


@dataclasses.dataclass
class Grid:
    title: str
    header: Sequence[str]
    rows: list[list[Cell]]
    note: str = ""
    text_columns: int = 1
    """How many columns, from the left, hold text."""


def name(text: object) -> Cell:
    return Cell(printable(text))


def percent(value: float | None) -> Cell:
    if value is None:
        return Cell("–")
    size = abs(100 * value)
    digits = 3 if size < 10 else 1
    text = "<0.001" if 1e-9 < value < 5e-6 else f"{100 * value if size > 1e-7 else 0:,.{digits}f}"
    return Cell(text, value)


def number(value: float | None, digits: int = 2) -> Cell:
    return Cell("–") if value is None else Cell(f"{value:,.{digits}f}", value)


def _mark_best(cells: Sequence[Cell], highest: bool = False) -> None:
    measured = [cell for cell in cells if cell.value is not None]
    if len(measured) > 1:
        leader = (max if highest else min)(measured, key=lambda cell: cell.value or 0.0)
        for cell in measured:
            cell.best = cell.text == leader.text


def summary(comparison: Comparison) -> Grid:
    rows, notes, figures = [], [f"Excess is over the {comparison.against}."], summarise(comparison)
    failed = any(row["failed"] for row in figures)
    for row in figures:
        gap = percent(row["mean_gap"])
        if row["mean_gap"] is None and row["mean_gap_to_best_bound"] is not None:
            gap = Cell(f"({percent(row['mean_gap_to_best_bound']).text})")
            notes.append("A gap in brackets uses another algorithm's bound.")
        if row["published"]:
            notes.append("Published rows are from the literature, not measured here.")
        rows.append(
            [
                name(row["algorithm"] + " (published)" * row["published"]),
                Cell(f"{row['hits']}/{row['runs']}", row["hits"] / max(1, row["runs"])),
                percent(row["mean_excess"]),
                percent(row["worst_excess"]),
                gap,
                number(row["mean_seconds_to_best"], 4),
                *[Cell(str(row["failed"]), row["failed"])] * failed,
            ]
        )
    for column in range(1, 6):
        _mark_best([row[column] for row in rows[: len(comparison.algorithms)]], highest=column == 1)
    notes += ["A failed run counts as at least 100 % excess."] * failed
    header = [
        "Algorithm",
        "Reached best",
        "Mean excess %",
        "Worst excess %",
        "Duality gap %",
        "Time to best s",
    ]
    return Grid("Summary", header + ["Failed"] * failed, rows, " ".join(dict.fromkeys(notes)))


def instances(comparison: Comparison) -> Grid:
    rows = []
    for instance in comparison.cases:
        cells = []
        for label in comparison.algorithms:
            runs = comparison.cells.get((label, instance), [])
            cell = percent(fmean(map(comparison.excess, runs)) if runs else None)
            if runs and all(run.objective is None for run in runs):
                cell.text = runs[0].status
            cells.append(cell)
        _mark_best(cells if instance in comparison.found else [])
        known = number(comparison.targets.get(instance)), number(comparison.bounds.get(instance))
        rows.append([name(instance), *known, *cells])
    header = [
        "Instance",
        comparison.against.capitalize(),
        "Best bound",
        *map(printable, comparison.algorithms),
    ]
    return Grid("Instances", header, rows, "Each algorithm's mean excess, in per cent.")


def _span(interval: Sequence[float] | None, show: Any) -> Cell:
    return Cell("–" if interval is None else " to ".join(show(end).text for end in interval))


def ranks(comparison: Comparison) -> Grid:
    found = comparison.assessment
    rows = [
        [name(label), number(rank), _span(found["intervals"][label], percent)]
        for label, rank in found["ranks"].items()
    ]
    omnibus = found["omnibus"]
    note = f"{omnibus['test']} test: p = {omnibus['p']:.3g}. " if omnibus else ""
    header = ["Algorithm", "Mean rank", "Mean excess %, 95 % interval"]
    return Grid("Ranks", header, rows, f"{note}The unit is the {found['unit']}.")


def pairs(comparison: Comparison) -> Grid:
    rows = []
    measures = {
        "excess": "excess %",
        "seconds": "seconds to target",
        "evaluations": "evaluations to target",
    }
    for pair in comparison.assessment["pairs"]:
        show: Any = percent if pair["measure"] == "excess" else lambda value: number(value, 4)
        names = (
            pair["first"],
            pair["second"],
            pair["better"] or "no evidence",
            measures[pair["measure"]],
        )
        adjusted = Cell(f"{pair['adjusted_p']:.2g}", pair["adjusted_p"])
        figures = (
            show(pair["difference"]),
            _span(pair["interval"], show),
            number(pair["effect"]),
            adjusted,
        )
        rows.append([*map(name, names), *figures])
    test = "Wilcoxon" if comparison.assessment["unit"] == "instance" else "Mann-Whitney"
    header = [
        "First",
        "Second",
        "Better",
        "Measure",
        "Difference",
        "95 % interval",
        "Effect",
        "Adjusted p",
    ]
    note = f"{test} tests with Holm's correction. "
    note += "The effect is the rank-biserial correlation; below 0 favours the first."
    return Grid("Pairs", header, rows, note, text_columns=4)


def failures(comparison: Comparison) -> Grid:
    """Runs with no solution, grouped by their reason."""
    failed = [run for run in comparison.runs if run.status != "ok"]
    counts = Counter((run.label, run.status, run.message) for run in failed)
    first = {(run.label, run.status, run.message): run for run in reversed(failed)}
    rows = [
        [
            *map(name, (*key[:2], key[2][:300], f"{first[key].instance}, seed {first[key].seed}")),
            number(count, 0),
        ]
        for key, count in counts.most_common(_MOST_FAILURES)
    ]
    more = (
        f"{len(counts) - len(rows):,} rarer reasons are left out."
        if len(counts) > len(rows)
        else ""
    )
    return Grid("Failures", ["Algorithm", "Status", "Reason", "First seen", "Runs"], rows, more, 4)


def every_table(comparison: Comparison) -> list[Grid]:
    grids = [make(comparison) for make in (summary, ranks, pairs, failures, instances)]
    return [grid for grid in grids if grid.rows]


def provenance(comparison: Comparison) -> list[str]:
    """A line for each distinct origin of the runs."""
    origins = {id(run.provenance): run.provenance for run in comparison.runs}.values()
    return sorted(
        {
            f"{facts['machine']}; Python {facts['python']}; "
            + ", ".join(f"{package} {version}" for package, version in facts["versions"].items())
            for facts in origins
        }
    )


def tuning(found: Any) -> Grid:
    """The winning settings of a `Tuning`, the most important first."""
    names = sorted(found.best_params, key=lambda key: -found.importance.get(key, -1.0))
    default = found.trials[0]["params"]
    rows = [
        [
            name(key),
            name(found.best_params[key]),
            name(default.get(key, "–")),
            number(found.importance.get(key)),
        ]
        for key in names
    ]
    check = found.validation
    note = (
        f"Validation score ({found.objective}, lower is better): defaults {check['default']:.4g}, "
        f"tuned {check['tuned']:.4g}; difference {check['difference']:.3g}, "
        f"95 % interval {check['interval'][0]:.3g} to {check['interval'][1]:.3g}."
    )
    title = f"Tuning of {found.algorithm} on {found.suite}: "
    title += f"trial {found.best_trial} of {len(found.trials)} won"
    return Grid(printable(title), ["Parameter", "Best", "First trial", "Importance"], rows, note)
