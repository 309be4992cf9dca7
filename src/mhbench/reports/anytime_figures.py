"""Figures of progress over the budget."""

from functools import cached_property
from typing import Any

import numpy as np

from mhbench.analysis.anytime import axis, curves, effort_to_target, expected_effort
from mhbench.analysis.comparison import Comparison
from mhbench.core.record import NEGLIGIBLE
from mhbench.reports.style import Palette, excess_scale, plain_ticks

_POINTS = 72
_TARGETS = np.array([0.1, 0.03, 0.01, 3e-3, 1e-3, 3e-4, 1e-4, 0.0])


class AnytimeFigures:
    def __init__(self, comparison: Comparison, labels: list[str], palette: Palette) -> None:
        self._comparison, self._labels, self._palette = comparison, labels, palette
        _, self._limit, self._effort = axis(comparison.budget)
        self._floor = 1.0 if comparison.budget.time is None else min(1e-3, self._limit / 100)
        self._grid = np.geomspace(min(self._floor, self._limit / 2), self._limit, _POINTS)

    @cached_property
    def _curves(self) -> dict[str, tuple[Any, Any]]:
        """For each label, a row a run: its excess, and its bound's shortfall, along the grid."""
        comparison, found = self._comparison, {}
        for label in self._labels:
            runs = comparison.runs_of(label)
            targets = np.array([[comparison.targets.get(run.instance, 0.0)] for run in runs])
            references = [comparison.cases[run.instance].reference for run in runs]
            margins = 1e-7 * np.maximum(np.abs(targets), 1e-5) + [
                [r.tolerance if r else 0.0] for r in references
            ]
            costs, bounds = map(
                np.array, zip(*(curves(run, self._grid) for run in runs), strict=True)
            )
            units = np.where(np.abs(targets) > NEGLIGIBLE, np.abs(targets), 1.0)
            # A run that ends just short, as is usual with real numbers, never got there.
            short = [[x.objective is not None and comparison.excess(x) > 0] for x in runs]
            above, below = (
                np.where(np.abs(gap) <= margin, 0.0, gap / units)
                for gap, margin in (
                    (costs - targets, np.where(short, 0.0, margins)),
                    (targets - bounds, margins),
                )
            )
            found[label] = above, below
        return found

    def _time_axis(self, axes: Any, start: float | None = None) -> None:
        axes.set(xscale="log", xlabel=self._effort)
        axes.set_xlim(min(start or self._grid[0], self._limit / 2) / 1.1, self._limit * 1.1)
        plain_ticks(axes.xaxis)

    def convergence(self, figure: Any) -> None:
        """A run with nothing yet is the worst, so a line starts once half the runs have."""
        cost, bound = (
            {
                label: 100
                * np.quantile(own[side], (0.25, 0.5, 0.75), axis=0, method="inverted_cdf")
                for label, own in self._curves.items()
            }
            for side in (0, 1)
        )
        bound = {
            label: rows
            for label, rows in bound.items()
            if label in self._comparison.provers and np.isfinite(rows[1]).any()
        }
        titles = ("Best cost above the {}, %", "Lower bound below the {}, %")
        if self._comparison.sign < 0:
            titles = ("Best value below the {}, %", "Upper bound above the {}, %")
        panels = figure.subplots(1, 2 if bound else 1, squeeze=False)[0]
        for axes, quartiles, title in zip(panels, (cost, bound), titles, strict=False):
            every = np.array(list(quartiles.values()))
            excess_scale(axes, np.append(every[:, :2], every[:, 2, -1]))
            for label, (low, median, high) in quartiles.items():
                axes.plot(self._grid, median, **self._palette.line(label, _POINTS))
                band = low, np.minimum(high, axes.get_ylim()[1]), np.isfinite(median)
                colour = self._palette.colour(label)
                axes.fill_between(self._grid, *band, color=colour, alpha=0.13, linewidth=0)
            self._time_axis(axes, self._grid[np.isfinite(every[:, 1]).any(axis=0).argmax()])
            axes.set_ylabel(title.format(self._comparison.against.partition(",")[0]))
        figure.suptitle("Convergence: the median run, and a band for the middle half")
        self._palette.legend(figure, self._labels)

    def runtimes(self, figure: Any) -> None:
        axes, places = figure.subplots(), range(len(_TARGETS))
        for label in self._labels:
            efforts = [expected_effort(self._comparison, label, over)[0] for over in _TARGETS]
            axes.plot(places, np.maximum(efforts, self._floor / 10), **self._palette.line(label))
        axes.axhline(self._limit, color="#777777", linestyle=":", linewidth=1)
        axes.set_xticks(places, [f"{100 * target:g}" for target in _TARGETS])
        axes.set(yscale="log", xlabel="Target: excess, %", ylabel=f"{self._effort}, expected")
        plain_ticks(axes.yaxis)
        figure.suptitle("Expected running time to each target; the dotted line is the budget")
        self._palette.legend(figure, self._labels)

    def ecdf(self, figure: Any) -> None:
        axes = figure.subplots()
        for label in self._labels:
            reached = np.mean(
                [(self._curves[label][0] <= target).mean(axis=0) for target in _TARGETS], axis=0
            )
            axes.plot(self._grid, reached, **self._palette.line(label, _POINTS))
        self._time_axis(axes)
        axes.set(ylim=(-0.02, 1.02), ylabel="Share of (run, target) pairs reached")
        figure.suptitle("Anytime ECDF: eight targets, from 10 % excess to none")
        self._palette.legend(figure, self._labels)

    def profiles(self, figure: Any) -> None:
        """Dolan and Moré's profiles: of the final cost, and of the effort to the best found."""
        comparison = self._comparison
        by_cost, by_effort = figure.subplots(1, 2, sharey=True)
        efforts, fastest = {}, {}  # type: ignore[var-annotated]
        for label in self._labels:
            for run in comparison.runs_of(label):
                spent = effort_to_target(comparison, run, comparison.goal(run.instance))
                spent = np.inf if spent is None else max(spent, self._floor)
                efforts.setdefault(label, []).append((run.instance, spent))
                fastest[run.instance] = min(spent, fastest.get(run.instance, self._limit))
        excesses = {label: self._curves[label][0][:, -1] for label in self._labels}
        worst = max(float(np.max(x, initial=1e-3, where=np.isfinite(x))) for x in excesses.values())
        margins = np.append(0.0, np.geomspace(1e-5, 1.2 * worst, _POINTS - 1))
        ratios = np.geomspace(1, max(10.0, 1.2 * self._limit / min(fastest.values())), _POINTS)
        for label in self._labels:
            style = self._palette.line(label, _POINTS) | {"drawstyle": "steps-post"}
            by_cost.plot(100 * margins, (excesses[label][:, None] <= margins).mean(axis=0), **style)
            own = np.array([spent / fastest[instance] for instance, spent in efforts[label]])
            by_effort.plot(ratios, (own[:, None] <= ratios).mean(axis=0), **style)
        by_cost.set_xscale("symlog", linthresh=0.01, linscale=0.6)
        by_cost.set(xlabel="Final excess at most, %", ylabel="Share of runs", ylim=(-0.02, 1.02))
        by_cost.set_xlim(left=-0.001)
        by_effort.set(xscale="log", xlabel="Effort to the best cost, over the least")
        plain_ticks(by_cost.xaxis)
        plain_ticks(by_effort.xaxis)
        figure.suptitle("Performance profiles")
        self._palette.legend(figure, self._labels)
