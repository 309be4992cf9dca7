"""Writes results in the form that a file's suffix names."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from mhbench.core.errors import InputError, unknown
from mhbench.core.record import to_json
from mhbench.reading.files import check_writable, replacing, write_file
from mhbench.reports.result_set import ResultSet

IMAGES = (".pdf", ".svg", ".png")
REPORTS = (".html", ".tex", ".md", ".csv", ".json", *IMAGES, ".ioh", ".zip")


def check_output(path: Path, suffixes: Sequence[str]) -> None:
    """Refuse a file that cannot be written, before any work is done."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: {unknown('kind of file', path.suffix, suffixes)}")
    if path.is_dir() and path.suffix.lower() != ".ioh":
        raise InputError(f"cannot write {path}: it is a folder")
    check_writable(path)


def json_pieces(results: ResultSet) -> Iterator[str]:
    """One JSON document, a run at a time, so that it is never all in memory."""
    yield '{"runs":['
    for place, run in enumerate(results.runs):
        yield ("," if place else "") + "\n" + to_json(run.to_dict())
    yield f'],\n"summary":{to_json(results.summary())}'
    yield f',\n"statistics":{to_json(results.statistics())}'
    if rankings := results.rankings():
        yield f',\n"rankings":{to_json(rankings)}'
    yield f',\n"tunings":{to_json([tuning.to_dict() for tuning in results.tunings])}}}\n'


def write_report(results: ResultSet, path: Path, figure: str | None) -> None:
    check_output(path, REPORTS)
    suffix = path.suffix.lower()
    if figure is not None and suffix not in IMAGES:
        raise InputError(f"a single figure goes in a file that ends in {', '.join(IMAGES)}")
    if suffix in IMAGES:
        from mhbench.reports.figures import write_figures

        write_figures(results, path, figure)
    elif suffix == ".html":
        from mhbench.reports.html import render

        write_file(path, render(results))
    elif suffix == ".md":
        from mhbench.reports.markdown import markdown

        write_file(path, markdown(results))
    elif suffix == ".tex":
        from mhbench.reports.latex import write_latex

        write_latex(results, path)
    elif suffix == ".csv":
        from mhbench.reports.spreadsheet import write_csv

        columns = results.table()
        write_csv(path, list(columns), zip(*columns.values(), strict=True))
    elif suffix == ".json":
        with replacing(path) as file:
            file.writelines(piece.encode() for piece in json_pieces(results))
    else:
        from mhbench.reports.ioh import write_ioh

        write_ioh(results, path)
