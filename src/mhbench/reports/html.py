"""The report as one HTML file that needs no network."""

import base64
from pathlib import Path

import jinja2

from mhbench.analysis.wording import findings
from mhbench.reports import figures, tables
from mhbench.reports.labels import short_names
from mhbench.reports.ranking_tables import ranking_findings, ranking_tables
from mhbench.reports.result_set import ResultSet, leading_first, rankings_in
from mhbench.reports.study import study_file
from mhbench.reports.tuning_tables import ablation, settings


def render(results: ResultSet) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["image"] = lambda drawing: base64.b64encode(drawing.svg()).decode()
    sections = [
        {
            "comparison": comparison,
            "tables": tables.report_tables(comparison),
            "findings": findings(comparison, comparison.assessment, short_names(comparison)),
            "study": study_file(comparison),
            "drawings": figures.drawings(results, comparison),
            "provenance": tables.provenance(comparison),
            "tracebacks": list(
                {(r.label, r.status): r for r in comparison.runs if r.traceback}.values()
            )[:20],
        }
        for comparison in leading_first(results)
    ]
    rankings = [(x, ranking_findings(x), ranking_tables(x)) for x in rankings_in(results)]
    tunings = [
        (found, (settings(found), ablation(found)), figures.tuning_drawing(found))
        for found in results.tunings
    ]
    template = environment.get_template("report.html.jinja")
    return template.render(
        sections=sections, rankings=rankings, tunings=tunings, most_lines=figures.MOST_LINES
    )
