"""One run's solution, in the user's terms."""

import math
import numbers
from pathlib import Path
from typing import Any

from mhbench.core.notes import is_warning
from mhbench.core.problem import Problem, Share, Table
from mhbench.core.record import (
    RunRecord,
    sign_of_run,
)
from mhbench.core.suite import Case
from mhbench.core.text import plural
from mhbench.reports.spreadsheet import write_tables


def objective_words(run: RunRecord) -> tuple[str, str]:
    """What its objective and its bound are called."""
    return ("cost", "lower bound") if sign_of_run(run) > 0 else ("value", "upper bound")


class SolutionReport:
    def __init__(self, problem: Problem, case: Case, run: RunRecord) -> None:
        self._problem, self._case, self._run = problem, case, run
        self.found = run.status == "ok"
        solution = run.solution if self.found else None
        self.tables = [] if solution is None else problem.describe(case.instance, solution)

    def to_list(self) -> list[dict[str, Any]]:
        """The tables as JSON data."""
        return [
            {
                "title": table.title,
                "columns": list(map(str, table.columns)),
                "rows": [list(map(_plain, row)) for row in table.rows],
            }
            for table in self.tables
        ]

    def write(self, path: Path) -> None:
        run = self._run
        value, bound = objective_words(run)
        proof: list[list[Any]] = [
            [value, run.objective],
            [bound, run.lower_bound],
            ["duality gap", None if run.gap is None else Share(run.gap)],
            *(["warning", note] for note in run.notes if is_warning(note)),
        ]
        write_tables(path, [*self.tables, Table("Proof", ["figure", "value"], proof)], run.notes)

    def draw(self, path: Path) -> None:
        from mhbench.reports.figures import write_picture

        kind = objective_words(self._run)[0]
        title = f"{self._run.instance}: {kind} {self._run.objective:,.2f}"
        if doubts := sum(map(is_warning, self._run.notes)):
            title += f" (with {plural(doubts, 'warning')})"
        write_picture(self._problem, self._case.instance, self._run.solution, title, path)


def _plain(cell: Any) -> Any:
    """A problem may put anything in a table. What JSON has no form for becomes text."""
    if cell is None or isinstance(cell, bool):
        return cell
    if isinstance(cell, numbers.Integral):
        return int(cell)
    return float(cell) if isinstance(cell, numbers.Real) and math.isfinite(cell) else str(cell)
