"""The report as one HTML file that needs no network."""

import base64
from pathlib import Path

import jinja2

from mhbench.reports import figures, tables
from mhbench.reports.result_set import ResultSet


def render(results: ResultSet) -> str:
    palette = figures.palette_of(results)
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
            "tables": {grid.title: grid for grid in tables.every_table(comparison)},
            "drawings": figures.drawings(comparison, palette),
            "provenance": tables.provenance(comparison),
            "tracebacks": list(
                {(r.label, r.status): r for r in comparison.runs if r.traceback}.values()
            )[:20],
        }
        for comparison in results._comparisons
    ]
    tunings = [
        (found, (tables.tuning(found), tables.ablation(found)), figures.tuning_drawing(found))
        for found in results.tunings
    ]
    template = environment.get_template("report.html.jinja")
    return template.render(sections=sections, tunings=tunings, most_lines=figures.MOST_LINES)
