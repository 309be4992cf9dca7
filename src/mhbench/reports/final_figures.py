"""Figures of final results."""

import itertools
import math
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib import ticker

from mhbench.analysis.comparison import Comparison
from mhbench.core.record import RunRecord
from mhbench.reports.style import Palette, excess_scale, short
from mhbench.tuning.objectives import as_gap
from mhbench.tuning.outcome import Tuning

_EDGES = (1e-9, 1e-4, 1e-3, 0.01, 0.02, 0.03, 0.05, 0.1)
_BINS = ("≤ 0", "0–0.01", "0.01–0.1", "0.1–1", "1–2", "2–3", "3–5", "5–10", "over 10", "failed")


def _bars(ranks: dict[str, float], level: set[frozenset[str]]) -> list[list[str]]:
    """The longest runs of algorithms, by rank, in which every pair is `level`."""
    order, bars, reached = list(ranks), [], 0
    for first in range(len(order)):
        last = first
        while last + 1 < len(order) and level.issuperset(
            map(frozenset, itertools.combinations(order[first : last + 2], 2))
        ):
            last += 1
        if last > max(first, reached):
            bars.append(order[first : last + 1])
            reached = last
    return bars


def critical_difference(
    comparison: Comparison, labels: list[str], palette: Palette, figure: Any
) -> None:
    found = comparison.assessment
    ranks = {label: rank for label, rank in found["ranks"].items() if label in labels}
    order, pairs = list(ranks), found["pairs"]
    level = {
        frozenset((pair["first"], pair["second"]))
        for pair in pairs
        if pair["measure"] != "excess"
        or not (pair["better"] or pair["withheld"] or pair["fails_more"])
    }
    bars, whom = _bars(ranks, level), "apart"
    if len(pairs) < math.comb(len(found["ranks"]), 2):  # One was tested against the rest.
        near = [label for label in order if any(label in pair for pair in level)]
        bars = [near] if near[1:] else []
        whom = f"from {palette.name(pairs[0]['first'], 40)}"
    axes = figure.subplots()
    for row, label in enumerate(order):
        axes.plot(
            [ranks[label]] * 2,
            [row, -len(bars) * 0.4 - 0.6],
            color=palette.colour(label),
            linewidth=1,
        )
        axes.plot(ranks[label], row, **palette.line(label) | {"markersize": 7})
        axes.annotate(
            f"{ranks[label]:.2f}",
            (ranks[label], row),
            (7, 0),
            textcoords="offset points",
            va="center",
        )
    for place, members in enumerate(bars):  # A bar may pass one that is not its member.
        height = [-0.4 * place - 0.7] * len(members)
        axes.plot([ranks[x] for x in members], height, "s-", color="#444444", markersize=6)
    axes.set_yticks(range(len(order)), [palette.name(label, 40) for label in order])
    axes.set(
        xlabel="Mean rank (lower is better)",
        ylabel="Algorithm",
        ylim=(len(order) - 0.5, -0.4 * len(bars) - 0.8),
    )
    axes.margins(x=0.1)
    if comparison.assessment["unit"] == "instance":
        axes.set_xlim(0.8, len(comparison.assessment["ranks"]) + 0.4)
    figure.suptitle(
        f"Critical difference: joined squares are costs that the tests cannot tell {whom}"
    )


def boxes(comparison: Comparison, labels: list[str], palette: Palette, figure: Any) -> None:
    """Failed runs have no excess to draw: their count is in the name."""
    axes, every = figure.subplots(), []
    for row, label in enumerate(labels):
        runs = [run for run in comparison.runs_of(label) if run.objective is not None]
        if not (values := [100 * comparison.excess(run) for run in runs]):
            continue
        every += values
        colour = palette.colour(label)
        axes.boxplot(
            values,
            positions=[row],
            orientation="horizontal",
            widths=0.6,
            patch_artist=True,
            manage_ticks=False,
            boxprops={"facecolor": (colour, 0.35), "edgecolor": colour},
            medianprops={"color": "#000000", "linewidth": 1.6},
            flierprops={"markersize": 3, "markeredgecolor": colour},
        )
    axes.set_yticks(range(len(labels)), [palette.name(label, 40) for label in labels])
    axes.set(xlabel="Final excess, %", ylim=(len(labels) - 0.5, -0.5))
    axes.grid(axis="y", visible=False)
    excess_scale(axes, every, "x")
    figure.suptitle("Box plots: the median, the middle half, and whiskers of up to 1.5 times that")


def gaps(comparison: Comparison, labels: list[str], palette: Palette, figure: Any) -> None:
    bounded = [
        label
        for label in labels
        if label in comparison.provers
        and any(run.gap is not None for run in comparison.runs_of(label))
    ]
    panels = figure.subplots(1, 2 if bounded else 1, squeeze=False, sharey=True)[0]
    measures: list[Callable[[RunRecord], float | None]] = [
        lambda run: None if run.objective is None else comparison.excess(run),
        lambda run: run.gap,
    ]
    for axes, shown, measure, title in zip(
        panels, (labels, bounded), measures, ("Excess, %", "Duality gap, %"), strict=False
    ):
        for place, label in enumerate(shown):
            values = list(map(measure, comparison.runs_of(label)))
            bins = [
                len(_BINS) - 1 if x is None else int(np.searchsorted(_EDGES, x)) for x in values
            ]
            shares = np.bincount(bins, minlength=len(_BINS)) / len(values)
            width = 0.85 / len(shown)
            axes.bar(
                np.arange(len(_BINS)) - 0.425 + (place + 0.5) * width,
                shares,
                width,
                color=palette.colour(label),
            )
        axes.set_xticks(range(len(_BINS)), _BINS, rotation=50, ha="right", rotation_mode="anchor")
        axes.set_xlabel(title)
        axes.grid(axis="x", visible=False)
    panels[0].set_ylabel("Share of runs")
    figure.suptitle("Gap histograms")
    palette.legend(figure, labels)


def varying_factors(comparison: Comparison) -> list[str]:
    cases = [comparison.cases[name] for name in comparison.scored]
    names = dict.fromkeys(name for case in cases for name in case.factors)
    return [name for name in names if len({case.factors.get(name) for case in cases} - {None}) > 1][
        :4
    ]


def factors(comparison: Comparison, labels: list[str], palette: Palette, figure: Any) -> None:
    names = varying_factors(comparison)
    rows: dict[str, Callable[[RunRecord], float | None]] = {
        # Without its failed instances a mean would be on other data, so it is left out.
        "Mean cost" if comparison.sign > 0 else "Mean value": lambda run: (
            math.nan if run.objective is None else run.objective
        ),
        "Mean excess, %": lambda run: 100 * comparison.excess(run),
    }
    if any(run.gap is not None and run.label in comparison.provers for run in comparison.runs):
        rows["Mean duality gap, %"] = lambda run: (
            None if run.gap is None or run.label not in comparison.provers else 100 * run.gap
        )
    panels = figure.subplots(len(rows), len(names), squeeze=False, sharex="col", sharey="row")
    for place, (row, (title, measure)) in enumerate(zip(panels, rows.items(), strict=True)):
        for axes, factor in zip(row, names, strict=True):
            for label in labels:
                groups: dict[float, list[float]] = {}
                for run in comparison.runs_of(label):
                    level, value = comparison.cases[run.instance].factors.get(factor), measure(run)
                    if level is not None and value is not None:
                        groups.setdefault(level, []).append(value)
                axes.plot(
                    sorted(groups),
                    [fmean(groups[level]) for level in sorted(groups)],
                    **palette.line(label),
                )
            levels = {case.factors.get(factor) for case in comparison.cases.values()} - {None}
            if len(levels) <= 4:
                axes.set_xticks(list(levels))
        row[0].set_ylabel(title)
        if place:  # The rows below the first are in per cent.
            excess_scale(row[0], [y for axes in row for x in axes.lines for y in x.get_ydata()])
    panels[0][0].yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.10g}"))
    for axes, factor in zip(panels[-1], names, strict=True):
        axes.set_xlabel(short(factor.replace("_", " ")))
    figure.suptitle("Sensitivity to the suite's factors")
    palette.legend(figure, labels)


def swept_parameters(comparison: Comparison) -> list[str]:
    """Parameters that a grid varies, or in which settings of one algorithm alone differ."""
    about = [comparison.algorithms[label] for label in comparison.contestants]
    names = [name for entry in about for name in entry["swept"]]
    for first, second in itertools.combinations(about[:30] if not names else (), 2):
        differing = [k for k, v in first["params"].items() if second["params"].get(k) != v]
        names += differing if first["name"] == second["name"] and len(differing) == 1 else []
    return list(dict.fromkeys(names))[:4]


def sweeps(comparison: Comparison, labels: Sequence[str], palette: Palette, figure: Any) -> None:
    names = swept_parameters(comparison)
    means = {
        x: 100 * fmean(map(comparison.excess, runs))
        for x in comparison.contestants
        if (runs := comparison.runs_of(x))
    }
    panels = figure.subplots(1, len(names), squeeze=False, sharey=True)[0]
    drawn = set()
    for axes, name in zip(panels, names, strict=True):
        lines: dict[str, list[tuple[Any, str]]] = {}
        for label in means:
            about = comparison.algorithms[label]
            if name in about["params"]:
                rest = {key: value for key, value in about["params"].items() if key != name}
                lines.setdefault(repr((about["name"], rest)), []).append(
                    (about["params"][name], label)
                )
        for points in (points for points in lines.values() if len(points) > 1):
            numeric = all(type(value) in (int, float) for value, _ in points)
            points = (
                sorted(points) if numeric else [(short(str(v), 12), label) for v, label in points]
            )
            axes.plot(
                [v for v, _ in points], [means[x] for _, x in points], color="#999999", linewidth=1
            )
            for value, label in points:
                axes.plot([value], [means[label]], **palette.line(label) | {"markersize": 6})
                drawn.add(label)
        axes.set_xlabel(short(name))
    panels[0].set_ylabel("Mean excess, %")
    excess_scale(panels[0], [means[label] for label in drawn])
    figure.suptitle("Sensitivity to swept parameters")
    if drawn and drawn <= set(labels):
        palette.legend(figure, [label for label in labels if label in drawn])


def history(tuning: Tuning, figure: Any) -> None:
    trials, weights = figure.subplots(1, 2, width_ratios=(3, 2))
    for state, marker, title in (
        ("complete", "o", "Finalist"),
        ("pruned", "x", "Stopped early (estimate)"),
    ):
        own = [trial for trial in tuning.trials if trial["state"] == state]
        trials.plot(
            [t["number"] for t in own],
            [100 * as_gap(tuning.objective, t["value"]) for t in own],
            marker,
            color="#555555",
            markersize=4,
            label=title,
        )
    finished = [100 * as_gap(tuning.objective, trial["value"]) for trial in tuning.trials]
    trials.step(
        range(len(finished)),
        np.minimum.accumulate(finished),
        where="post",
        color="#555555",
        label="Best so far",
    )
    trials.set(xlabel="Trial (0 has the defaults)", ylabel=f"Score ({tuning.objective}), %")
    excess_scale(trials, finished)
    trials.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    figure.legend(loc="outside lower left", ncols=3)
    shares = list(tuning.importance.items())[:14][::-1]
    weights.barh(
        [short(name) for name, _ in shares], [share for _, share in shares], color="#777777"
    )
    weights.set(
        xlabel="Importance" if shares else "Too few trials to judge importance", ylabel="Parameter"
    )
    figure.suptitle(short(f"Tuning history: {tuning.algorithm} on {tuning.suite}", 90))
