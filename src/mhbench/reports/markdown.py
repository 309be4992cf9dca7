"""The report as Markdown."""

import re

from mhbench.analysis.wording import findings
from mhbench.core.text import printable
from mhbench.reports import tables, tuning_tables
from mhbench.reports.cells import Grid
from mhbench.reports.labels import short_names
from mhbench.reports.ranking_tables import ranking_findings, ranking_tables
from mhbench.reports.result_set import ResultSet, leading_first, rankings_in
from mhbench.reports.study import study_file


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$#])", r"\\\1", printable(text))


def _paragraph(text: str) -> str:
    """It may start with a label, which must not start a list."""
    return re.sub(r"^(\d+(?=[.)])|(?=[-+]))", r"\1\\", _markdown(text.lstrip()))


def _markdown_table(grid: Grid) -> list[str]:
    rule = ["---" if column < grid.text_columns else "--:" for column in range(len(grid.header))]
    rows = [
        [f"**{_markdown(c.text)}**" if c.best else _markdown(c.text) for c in row]
        for row in grid.rows
    ]
    lines = ["| " + " | ".join(row) + " |" for row in (map(_markdown, grid.header), rule, *rows)]
    return [f"### {_markdown(grid.title)}", "\n".join(lines), _markdown(grid.note)]


def _code(text: str) -> str:
    return "\n".join("    " + printable(line) for line in text.splitlines())


def markdown(results: ResultSet) -> str:
    blocks = ["# mhbench report"]
    for comparison in leading_first(results):
        found = comparison.assessment
        first, *rest = map(_paragraph, findings(comparison, found, short_names(comparison)))
        blocks += [f"## {_markdown(comparison.heading)}", f"Verdict: {first}", *rest]
        blocks += [f"Warning: {_markdown(warning)}" for warning in found["warnings"]]
        before, after = tables.report_tables(comparison)
        blocks += [block for grid in before + after for block in _markdown_table(grid)]
        blocks += ["### Provenance", *map(_markdown, tables.provenance(comparison))]
        blocks += ["    " + printable(command) for command in comparison.commands]
        if study := study_file(comparison):
            blocks += ["Or as a study file:", _code(study)]
    for ranking in rankings_in(results):
        first, *rest = map(_paragraph, ranking_findings(ranking))
        blocks += [f"## {_markdown(ranking.heading)}", f"Verdict: {first}", *rest]
        blocks += [f"Warning: {_markdown(warning)}" for warning in ranking.assessment["warnings"]]
        blocks += [block for grid in ranking_tables(ranking) for block in _markdown_table(grid)]
        blocks += ["To repeat it:", "    " + printable(ranking.command)]
    for tuning in results.tunings:
        blocks += _markdown_table(tuning_tables.settings(tuning))
        blocks.append(_markdown(tuning.validation["verdict"]))
        if tuning.ablation:
            blocks += _markdown_table(tuning_tables.ablation(tuning))
    return "\n\n".join(filter(None, blocks)) + "\n"
