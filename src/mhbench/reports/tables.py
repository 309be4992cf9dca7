"""The tables that the terminal and every report share, as plain text cells."""

import dataclasses
from collections import Counter
from collections.abc import Sequence
from functools import partial
from statistics import fmean, stdev
from typing import Any

from mhbench.analysis.comparison import Comparison
from mhbench.analysis.summary import summarise
from mhbench.core.record import NEGLIGIBLE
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


def amount(value: float | None) -> Cell:
    """Two decimals, or four digits of a small value."""
    return Cell(f"{value:.4g}", value) if value and abs(value) < 1 else number(value)


def _mark_best(cells: Sequence[Cell], highest: bool = False) -> None:
    measured = [cell for cell in cells if cell.value is not None]
    if len({cell.text for cell in measured}) > 1:
        leader = (max if highest else min)(measured, key=lambda cell: cell.value or 0.0)
        for cell in measured:
            cell.best = cell.text == leader.text


def summary(comparison: Comparison) -> Grid:
    side = "over" if comparison.sign > 0 else "the shortfall from"
    rows, notes, figures = (
        [],
        [f"Excess is {side} the {comparison.against}."],
        summarise(comparison),
    )
    failed = any(row["failed"] for row in figures)
    for row in figures:
        gap = percent(row["mean_gap"])
        if row["mean_gap"] is None and row["mean_gap_to_best_bound"] is not None:
            gap = Cell(f"({percent(row['mean_gap_to_best_bound']).text})")
            notes.append("A gap in brackets uses the best bound known.")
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
    measured = rows[: len(comparison.algorithms)]
    for column in range(1, 5):
        _mark_best([row[column] for row in measured], highest=column == 1)
    # It is no merit to be quick to a poor solution.
    _mark_best([row[5] for row in measured if row[2].best] or [row[5] for row in measured])
    if any(abs(target) <= NEGLIGIBLE for target in comparison.targets.values()):
        notes.append("Where that is zero, excess is the plain difference: 100 % is 1.")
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
        known = [
            number(cost and comparison.sign * cost)
            for cost in (comparison.targets.get(instance), comparison.bounds.get(instance))
        ]
        rows.append([name(instance), *known, *cells])
    header = [
        "Instance",
        comparison.against.capitalize(),
        "Best bound",
        *map(printable, comparison.algorithms),
    ]
    return Grid("Instances", header, rows, "Each algorithm's mean excess, in per cent.")


def costs(comparison: Comparison) -> Grid:
    """The raw values, over the seeds that gave a solution."""
    rows, sign = [], comparison.sign
    for instance in comparison.scored:
        own = []
        for label in comparison.algorithms:
            runs = comparison.cells.get((label, instance), [])
            values = [run.objective for run in runs if run.objective is not None]
            best = sign * min(sign * value for value in values) if values else None
            figures = best, fmean(values) if values else None, stdev(values) if values[1:] else None
            cells = [*map(amount, figures), Cell(f"{len(values)}/{len(runs)}")]
            own += [[name(instance), name(label), *cells]] * bool(runs)
        for column in (2, 3):
            _mark_best([row[column] for row in own], highest=sign < 0)
        rows += own
    header = ["Instance", "Algorithm", "Best", "Mean", "Standard deviation", "Solved"]
    return Grid(
        "Costs" if sign > 0 else "Values", header, rows, "Over the seeds that gave a solution.", 2
    )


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


def pairs(comparison: Comparison, on_cost: bool = True) -> Grid:
    """The pairs that were tested on cost, or those that tie on it and were tested on effort."""
    found, rows = comparison.assessment, []
    show: Any = percent if on_cost else lambda value: number(value, 4)
    for pair in found["pairs"]:
        if (pair["measure"] == "excess") == on_cost:
            names = pair["first"], pair["second"], pair["better"] or "no evidence"
            figures = (
                show(pair["difference"]),
                _span(pair["interval"], show),
                number(pair["effect"]),
            )
            adjusted = Cell(f"{pair['adjusted_p']:.2g}", pair["adjusted_p"])
            rows.append([*map(name, names), *figures, adjusted])
    effort = "seconds" if comparison.budget.time is not None else "evaluations"
    difference = "Difference in " + ("excess %" if on_cost else f"{effort} to target")
    header = ["First", "Second", "Better", difference, "95 % interval", "Effect", "Adjusted p"]
    note = "Wilcoxon" if found["unit"] == "instance" else "Mann-Whitney"
    note += " tests with Holm's correction. "
    note += "The effect is the rank-biserial correlation; below 0 favours the first."
    return Grid("Pairs" if on_cost else "Pairs that tie on cost", header, rows, note, 3)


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
    tied = partial(pairs, on_cost=False)
    grids = [make(comparison) for make in (summary, ranks, pairs, tied, failures, instances, costs)]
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


def ablation(found: Any) -> Grid:
    """The score as a `Tuning`'s settings take the place of the defaults, one after another."""
    rows = [[name(step["change"]), number(step["score"], 4)] for step in found.ablation]
    note = "Each row keeps the changes above it. The scores are on some of the validation's runs."
    return Grid("From the defaults to the winner", ["Change", "Score"], rows, note)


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
    if "default_excess" in check:
        before, after = (percent(check[f"{side}_excess"]).text for side in ("default", "tuned"))
        note += f" Mean final excess: defaults {before} %, tuned {after} %."
    title = f"Tuning of {found.algorithm} on {found.suite}: "
    title += f"trial {found.best_trial} of {len(found.trials)} won"
    return Grid(printable(title), ["Parameter", "Best", "First trial", "Importance"], rows, note)
