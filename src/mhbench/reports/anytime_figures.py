"""Figures of progress over the budget."""

from functools import cached_property
from typing import Any

import numpy as np

from mhbench.analysis.anytime import axis, curves, effort_to_target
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
            above, below = (
                np.where(np.abs(gap) <= margins, 0.0, gap / units)
                for gap in (costs - targets, targets - bounds)
            )
            found[label] = above, below
        return found

    def _time_axis(self, axes: Any) -> None:
        axes.set(xscale="log", xlabel=self._effort)
        plain_ticks(axes.xaxis)

    def convergence(self, figure: Any) -> None:
        bounded = [label for label in self._labels if np.isfinite(self._curves[label][1]).any()]
        panels = figure.subplots(1, 2 if bounded else 1, squeeze=False)[0]
        titles = ("Best cost above the {}, %", "Lower bound below the {}, %")
        if self._comparison.sign < 0:
            titles = ("Best value below the {}, %", "Upper bound above the {}, %")
        for side, axes in enumerate(panels):
            # A run with nothing yet counts as 100 % or the worst seen, and so stays in the mean.
            shown = {x: self._curves[x][side] for x in (bounded if side else self._labels)}
            worst = max(np.max(x, initial=1.0, where=np.isfinite(x)) for x in shown.values())
            means = {
                label: 100 * np.where(np.isfinite(rows), rows, worst).mean(axis=0)
                for label, rows in shown.items()
            }
            for label, mean in means.items():
                axes.plot(self._grid, mean, **self._palette.line(label, _POINTS))
            self._time_axis(axes)
            excess_scale(axes, np.max(list(means.values())), np.min(list(means.values())))
            axes.set_ylabel(titles[side].format(self._comparison.against.partition(",")[0]))
        figure.suptitle("Convergence: mean over all runs")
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
                spent = effort_to_target(comparison, run, comparison.found.get(run.instance, 0.0))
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
