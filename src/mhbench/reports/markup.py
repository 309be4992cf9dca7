"""The report as Markdown or LaTeX."""

import re
import unicodedata

from mhbench.core.text import printable
from mhbench.reports import tables
from mhbench.reports.result_set import ResultSet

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


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$#])", r"\\\1", printable(text))


def _markdown_table(grid: tables.Grid) -> list[str]:
    rule = ["---" if column < grid.text_columns else "--:" for column in range(len(grid.header))]
    rows = [
        [f"**{_markdown(c.text)}**" if c.best else _markdown(c.text) for c in row]
        for row in grid.rows
    ]
    lines = ["| " + " | ".join(row) + " |" for row in (map(_markdown, grid.header), rule, *rows)]
    return [f"### {_markdown(grid.title)}", "\n".join(lines), _markdown(grid.note)]


def markdown(results: ResultSet) -> str:
    blocks = ["# mhbench report"]
    for comparison in results._comparisons:
        found = comparison.assessment
        blocks += [f"## {_markdown(comparison.heading)}", f"Verdict: {_markdown(found['verdict'])}"]
        blocks += [f"Warning: {_markdown(warning)}" for warning in found["warnings"]]
        blocks += [
            block for grid in tables.every_table(comparison) for block in _markdown_table(grid)
        ]
        blocks += ["### Provenance", *map(_markdown, tables.provenance(comparison))]
        blocks += ["    " + printable(command) for command in comparison.commands]
    for tuning in results.tunings:
        blocks += [*_markdown_table(tables.tuning(tuning)), _markdown(tuning.validation["verdict"])]
    return "\n\n".join(filter(None, blocks)) + "\n"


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


def _latex_table(grid: tables.Grid, heading: str) -> list[str]:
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


def latex(results: ResultSet) -> str:
    """A whole document. Each table can be pasted into a paper that loads booktabs and graphicx."""
    preamble = [
        r"\documentclass{article}",
        r"\usepackage[margin=2cm]{geometry}",
        r"\usepackage{booktabs,graphicx}",
    ]
    blocks = ["\n".join(preamble), r"\begin{document}"]
    for comparison in results._comparisons:
        found = comparison.assessment
        blocks += [
            rf"\section*{{{_latex(comparison.heading)}}}",
            *map(_latex, (found["verdict"], *found["warnings"])),
        ]
        for grid in tables.every_table(comparison):
            blocks += _latex_table(grid, comparison.heading + ".")
        blocks.append(r"\clearpage")
    for tuning in results.tunings:
        blocks += [
            *_latex_table(tables.tuning(tuning), tuning.validation["verdict"]),
            r"\clearpage",
        ]
    return "\n\n".join([*blocks, r"\end{document}"]) + "\n"
