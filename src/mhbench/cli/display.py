"""Shows results in the terminal. Nothing that is printed is read as markup."""

from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Any, TextIO

import rich.box
import rich.table
from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from mhbench.analysis.bounds import proved_a_bound
from mhbench.analysis.comparison import Comparison
from mhbench.analysis.stored_rankings import Ranking
from mhbench.analysis.wording import findings, in_brief
from mhbench.core.notes import is_warning
from mhbench.core.problem import Share, Table
from mhbench.core.record import (
    RunRecord,
    excess,
    sign_of_run,
    slack,
)
from mhbench.core.text import listing, printable
from mhbench.reports import cells, ranking_tables, tables, tuning_tables
from mhbench.reports.labels import plain_names
from mhbench.reports.result_set import ResultSet, leading_first, rankings_in
from mhbench.tuning.outcome import Tuning

_NAME_WIDTH = 28


class Display:
    def __init__(self, output: TextIO) -> None:
        self._console = Console(file=output, markup=False, highlight=False, emoji=False)

    def line(self, text: str = "", style: str = "", wrap: bool = True) -> None:
        self._console.print(Text(printable(text), style), soft_wrap=not wrap)

    def grid(self, grid: cells.Grid, margin: int = 2) -> None:
        """Numbers are never cut: columns that do not fit go on in another table."""
        widths = [
            max(
                4,
                *(cell_len(row[column].text) for row in grid.rows),
                *(min(12, len(w)) for w in title.split()),
            )
            for column, title in enumerate(grid.header)
        ]
        room = self._console.width - min(widths[0], _NAME_WIDTH) - margin
        groups, used = [[0]], 0
        for column in range(1, len(widths)):
            needed = 0 if column < grid.text_columns else widths[column] + 2
            if used + needed > room and len(groups[-1]) > 1:
                groups, used = [*groups, [0]], 0
            groups[-1].append(column)
            used += needed
        for group in groups:
            table = rich.table.Table(
                box=rich.box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, 1, 0, 0)
            )
            for column in group:
                numeric = column >= grid.text_columns
                table.add_column(
                    Text(grid.header[column]),
                    justify="right" if numeric else "left",
                    overflow="fold",
                    width=widths[column] if numeric else None,
                )
            for row in grid.rows:
                table.add_row(*(Text(row[c].text, "bold" if row[c].best else "") for c in group))
            self.line()
            self._console.print(table)
        if grid.note:
            self.line(grid.note, "dim")

    def results(self, results: ResultSet, per_instance: bool) -> None:
        for place, comparison in enumerate(leading_first(results)):
            if place:
                self.line()
            self.line(comparison.heading, "bold")
            if comparison.aside and not per_instance and (words := in_brief(comparison)):
                self.line(words)
            else:
                self._comparison(comparison, per_instance)
        for ranking in rankings_in(results):
            self.line()
            self._ranking(ranking)
        for tuning in results.tunings:
            self.line()
            self.tuning(tuning)

    def _ranking(self, ranking: Ranking) -> None:
        self.line(ranking.heading, "bold")
        for grid in (
            ranking_tables.ranks(ranking, self._console.width),
            ranking_tables.key(ranking),
        ):
            if grid.rows:
                self.grid(grid, margin=0)
        self._verdict(ranking.assessment["warnings"], ranking_tables.ranking_findings(ranking))
        self.line(f"To repeat it: {ranking.command}", wrap=False)

    def _comparison(self, comparison: Comparison, per_instance: bool) -> None:
        names = plain_names(comparison)
        if comparison.tuning:
            self.grid(tables.tuned(comparison, names))
        if per_instance:
            self.grid(tables.instances(comparison, names))
        self.grid(tables.summary(comparison, names))
        reasons = tables.failures(comparison, names).rows
        for label, status, reason, first, runs in reasons[:10]:
            self.line(
                f"{label.text}: {runs.text} × {status.text} (first on {first.text}): {reason.text}",
                "red",
            )
        if reasons:
            self.line("--json or an HTML report has every failure, with tracebacks.", "dim")
        found = comparison.assessment
        self._verdict(found["warnings"], findings(comparison, found, names))

    def _verdict(self, warnings: Sequence[str], paragraphs: Sequence[str]) -> None:
        self.line()
        for warning in warnings:
            self.line(f"Warning: {warning}", "yellow")
        for place, finding in enumerate(paragraphs):
            self.line(f"{'- ' if place else 'Verdict: '}{finding}", "bold")

    def tuning(self, tuning: Tuning) -> None:
        grid = tuning_tables.settings(tuning)
        self.line(grid.title, "bold")
        self.grid(grid)
        if tuning.ablation:
            self.grid(tuning_tables.ablation(tuning))
        if failures := [reason for trial in tuning.trials for reason in trial["failures"]]:
            self.line(
                f"{len(failures)} runs failed and were penalised. The first: {failures[0]}", "red"
            )
        self.line()
        self.line(tuning.validation["verdict"], "bold")
        self.line(f"Use: {tuning.recommended or tuning.spec}", "bold", wrap=False)
        if beaten := list(dict.fromkeys(record["instance"] for record in tuning.records)):
            self.line(
                f"The best known value is beaten on {listing(beaten, most=4)}. Repeat the command "
                'with --json: the solutions are under "records".'
            )
        if not tuning.ablation:  # The defaults won.
            return
        unseen = tuning.validation["unseen_instances"]
        where = "instances that tuning left out" if unseen else "other seeds of the same instance"
        self.line(f"To compare the winner with the defaults, on {where}:")
        self.line(tuning.command, wrap=False)

    def table(self, table: Table) -> None:
        rows = [list(map(_cell, row)) for row in table.rows]
        texts = takewhile(_is_text, zip(*table.rows, strict=False))
        header = list(map(printable, table.columns))
        self.grid(cells.Grid(table.title, header, rows, text_columns=len(list(texts)) or 1))

    def sweep(self, tables: Sequence[Table], remarks: Mapping[Any, Sequence[str]]) -> None:
        """The option's values keep all their digits."""
        for table in tables:
            rows = [[str(value), *rest] for value, *rest in table.rows]
            self.table(Table(table.title, table.columns, rows))
        for value, texts in remarks.items():
            for text in texts:
                self.line(f"With {value}: {text}")

    def notes(self, notes: Sequence[str]) -> None:
        for note in notes:
            style = "yellow" if is_warning(note) else "dim"
            self.line(note[:1].upper() + note[1:], style)
        if notes:
            self.line()

    def run(self, run: RunRecord, solution: Sequence[Table]) -> None:
        self.line(f"{run.instance} as {run.problem}, by {run.label} with seed {run.seed}", "bold")
        if run.objective is None:
            self.line(f"{run.status}: {run.message}", "red")
            for line in run.traceback.splitlines():
                self.line(line, "dim", wrap=False)
            return
        for table in solution:
            if table.brief and table.rows:
                self.table(table)
        self.line()
        sign = sign_of_run(run)
        value, bound = ("Cost ", "Lower") if sign > 0 else ("Value", "Upper")
        self.line(
            f"{value}        {cells.amount(run.objective).text}  (checked by the referee)", "bold"
        )
        if run.lower_bound is None or run.gap is None:
            self.line(f"{bound} bound  none: {run.label} proves no bound")
        else:
            gap = f"duality gap {cells.percent(run.gap).text} %"
            quality = "proven optimal" if run.gap <= 1e-9 else gap
            quality += "" if proved_a_bound(run) else "; the bound is the problem's own"
            self.line(f"{bound} bound  {cells.amount(run.lower_bound).text}  ({quality})")
        if (known := run.reference) is not None:
            same = abs(run.objective - known.value) <= slack(known.value, known)
            over = cells.percent(0.0 if same else excess(sign * run.objective, sign * known.value))
            title = "Optimum    " if known.proven else "Best known "
            self.line(
                f"{title}  {known.value:,.2f}  (excess {over.text} %; "
                f"source: {known.source or 'given'})"
            )
        self.line(f"Effort       {run.seconds:.3f} CPU s, {run.evaluations:,} evaluations")


def _is_text(column: Sequence[Any]) -> bool:
    return {type(value) for value in column} - {type(None)} == {str}


def _cell(value: Any) -> cells.Cell:
    if isinstance(value, Share):
        return cells.Cell(f"{100 * value:,.1f} %", value)
    if isinstance(value, float | int) and not isinstance(value, bool):
        return cells.number(value, 2 if isinstance(value, float) else 0)
    return cells.name("" if value is None else value)
