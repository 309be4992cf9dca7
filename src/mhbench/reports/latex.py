"""The report as a LaTeX document, with its figures and study files in a folder beside it."""

import re
import unicodedata
import zlib
from pathlib import Path

from mhbench.analysis.wording import findings
from mhbench.core.text import printable
from mhbench.reading.files import write_file
from mhbench.reports import figures, tables, tuning_tables
from mhbench.reports.cells import Grid
from mhbench.reports.labels import short_names
from mhbench.reports.ranking_tables import ranking_findings, ranking_tables
from mhbench.reports.result_set import ResultSet, leading_first, rankings_in
from mhbench.reports.study import study_file

_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "`": r"\textasciigrave{}",
    "-": "-{}",
    "–": "--",
    "×": r"\texttimes{}",
}
_ROWS_A_PAGE = 45


def _latex(text: str) -> str:
    def one(character: str) -> str:
        if character in _LATEX or character.isascii():
            return _LATEX.get(character, character)
        base, *accents = list(unicodedata.normalize("NFD", character))
        # pdfLaTeX knows the common accents on Latin letters; any other character would stop it.
        if character in "ßøØæÆ" or (
            base.isascii() and len(accents) == 1 and ord(character) < 0x100
        ):
            return character
        return base if base.isalpha() and base.isascii() else f"(U+{ord(character):04X})"

    return "".join(map(one, printable(text)))


def _latex_table(grid: Grid, heading: str) -> list[str]:
    columns = "l" * grid.text_columns + "r" * (len(grid.header) - grid.text_columns)
    blocks = []
    for first in range(0, len(grid.rows), _ROWS_A_PAGE):
        rows = [
            " & ".join(
                rf"\textbf{{{_latex(c.text)}}}" if c.best else _latex(c.text[:120]) for c in row
            )
            + r" \\"
            for row in grid.rows[first : first + _ROWS_A_PAGE]
        ]
        caption = f"{grid.title}{' (continued)' if first else ''}. {heading} {grid.note}"
        lines = [
            r"\begin{table}[!htbp]",
            r"\centering\small",
            rf"\caption{{{_latex(caption[:600])}}}",
        ]
        lines += [r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"]
        lines += [
            rf"\begin{{tabular}}{{{columns}}}",
            r"\toprule",
            " & ".join(map(_latex, grid.header)) + r" \\",
        ]
        lines += [r"\midrule", *rows, r"\bottomrule", r"\end{tabular}}", r"\end{table}"]
        blocks.append("\n".join(lines + [r"\clearpage"] * (len(rows) == _ROWS_A_PAGE)))
    return blocks


def _figure(drawing: figures.Drawing, folder: Path, number: int) -> str:
    name = f"{number}-{drawing.name}.pdf"
    caption = f"{drawing.save_untitled(folder / name)}. {drawing.caption}."
    lines = [
        r"\begin{figure}[!htbp]",
        r"\centering",
        rf"\includegraphics[width=\linewidth]{{{folder.name}/{name}}}",
        rf"\caption{{{_latex(caption[:600])}}}",
        r"\end{figure}",
    ]
    return "\n".join(lines)


def _listing(text: str) -> str:
    """Each line is escaped, since a user's text could end a verbatim environment."""
    lines = (rf"\noindent {_latex(line)}\par" for line in text.splitlines() if line.strip())
    return "\n".join([r"{\ttfamily\footnotesize\raggedright\frenchspacing", *lines, "}"])


def _folder(path: Path) -> Path:
    """Beside `path`, under a name that LaTeX reads as it stands."""
    stem = re.sub(r"[^A-Za-z0-9_-]+", "-", path.stem)
    mark = "" if stem == path.stem else f"-{zlib.crc32(ascii(path.stem).encode()):08x}"
    return path.with_name(f"{stem}{mark}-files")


def write_latex(results: ResultSet, path: Path) -> None:
    """Each table and figure can be pasted into a paper that loads booktabs and graphicx."""
    preamble = [
        r"\documentclass{article}",
        r"\usepackage[margin=2cm]{geometry}",
        r"\usepackage{booktabs,graphicx}",
        r"\setlength{\belowcaptionskip}{6pt}",
    ]
    blocks, folder = ["\n".join(preamble), r"\begin{document}"], _folder(path)
    for number, comparison in enumerate(leading_first(results), 1):
        found, heading = comparison.assessment, comparison.heading + "."
        words = *findings(comparison, found, short_names(comparison)), *found["warnings"]
        blocks += [rf"\section*{{{_latex(comparison.heading)}}}", *map(_latex, words)]
        before, after = tables.report_tables(comparison)
        blocks += [block for grid in before for block in _latex_table(grid, heading)]
        blocks += [_figure(x, folder, number) for x in figures.drawings(results, comparison)]
        blocks.append(r"\clearpage")
        blocks += [block for grid in after for block in _latex_table(grid, heading)]
        blocks += [r"\clearpage", r"\subsection*{Provenance}"]
        blocks += map(_latex, tables.provenance(comparison))
        if study := study_file(comparison):
            write_file(folder / f"{number}-study.toml", study)
            blocks.append(
                _latex(f"This study file, {folder.name}/{number}-study.toml, repeats it.")
            )
        blocks += [_listing(study or "\n".join(comparison.commands)), r"\clearpage"]
    for ranking in rankings_in(results):
        words = *ranking_findings(ranking), *ranking.assessment["warnings"]
        blocks += [rf"\section*{{{_latex(ranking.heading)}}}", *map(_latex, words)]
        for grid in ranking_tables(ranking):
            blocks += _latex_table(grid, ranking.heading + ".")
        blocks += [_listing(ranking.command), r"\clearpage"]
    for number, tuning in enumerate(results.tunings, 1):
        blocks += _latex_table(tuning_tables.settings(tuning), tuning.validation["verdict"])
        blocks += _latex_table(tuning_tables.ablation(tuning), "")
        blocks += [_figure(figures.tuning_drawing(tuning), folder, number), r"\clearpage"]
    write_file(path, "\n\n".join([*blocks, r"\end{document}"]) + "\n")
