"""Which figures a result has, and writing them."""

import dataclasses
import io
import textwrap
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from mhbench.analysis.comparison import Comparison
from mhbench.core.errors import InputError, unknown
from mhbench.core.text import printable
from mhbench.reading.files import replacing
from mhbench.reports import final_figures
from mhbench.reports.anytime_figures import AnytimeFigures
from mhbench.reports.labels import plain_names, short_names
from mhbench.reports.result_set import ResultSet, comparisons_in, leading_first
from mhbench.reports.style import Palette, short, styled
from mhbench.tuning.outcome import Tuning

MOST_LINES = 12
"""Figures show no more algorithms than this: the best, by mean excess."""

_WIDTH = 8.6


@dataclasses.dataclass(frozen=True)
class Drawing:
    name: str
    draw: Callable[[Any], None]
    caption: str
    height: float = 3.6
    key: str = ""
    """What the short names stand for, for an image that no report's key goes with."""

    def figure(self) -> Figure:
        figure = Figure((_WIDTH, self.height), layout="constrained")
        self.draw(figure)
        return figure

    def svg(self) -> bytes:
        with styled():
            self.figure().savefig(buffer := io.BytesIO(), format="svg", metadata={"Date": None})
        return buffer.getvalue()

    def save_untitled(self, path: Path) -> str:
        """Write it as a PDF for a paper, and return its title, which belongs in the caption."""
        with styled(), replacing(path) as file:
            figure = self.figure()
            title = figure.get_suptitle()
            figure.suptitle("").set_in_layout(False)
            figure.savefig(file, format="pdf", metadata={"CreationDate": None})
        return title


def _palette(results: ResultSet, comparison: Comparison) -> Palette:
    """An algorithm has one colour throughout, with local search and without."""
    every = [plain_names(x)[label] for x in comparisons_in(results) for label in x.contestants]
    places = {name: place for place, name in enumerate(dict.fromkeys(every))}
    names, plain = short_names(comparison), plain_names(comparison)
    for label, failures in comparison.assessment["failures"].items():
        names[label] += f" ({failures['failed']:,} failed)"
    return Palette({label: places[plain[label]] for label in comparison.contestants}, names)


def drawings(results: ResultSet, comparison: Comparison) -> list[Drawing]:
    means = {
        x: fmean(map(comparison.excess, runs))
        for x in comparison.contestants
        if (runs := comparison.runs_of(x))
    }
    if not means or not comparison.found:
        return []
    kept, palette = (
        set(sorted(means, key=means.__getitem__)[:MOST_LINES]),
        _palette(results, comparison),
    )
    labels = [label for label in means if label in kept]
    anytime, given = AnytimeFigures(comparison, labels, palette), (comparison, labels, palette)
    makers: dict[str, Any] = {
        "convergence": anytime.convergence,
        "boxes": partial(final_figures.boxes, *given),
        "runtimes": anytime.runtimes,
        "ecdf": anytime.ecdf,
        "profiles": anytime.profiles,
    }
    if len(kept & comparison.assessment["ranks"].keys()) > 1:
        makers["ranks"] = partial(final_figures.critical_difference, *given)
    makers["gaps"] = partial(final_figures.gaps, *given)
    if final_figures.varying_factors(comparison):
        makers["factors"] = partial(final_figures.factors, *given)
    if final_figures.swept_parameters(comparison):
        makers["sweeps"] = partial(final_figures.sweeps, *given)
    height = max(3.6, 0.8 + 0.16 * sum(palette.name(label).count("\n") + 1.4 for label in labels))
    names, plain = short_names(comparison), plain_names(comparison)
    key = "; ".join(f"{names[x]} is {x}" for x in labels if names[x] != plain[x])
    return [
        Drawing(name, draw, comparison.heading, max(height, 6.0 * (name == "factors")), key)
        for name, draw in makers.items()
    ]


def tuning_drawing(tuning: Tuning) -> Drawing:
    return Drawing("tuning", partial(final_figures.history, tuning), tuning.study)


def write_figures(results: ResultSet, path: Path, only: str | None) -> None:
    """A PDF has a page for each figure. An SVG or PNG has them one above another."""
    found = [drawing for group in leading_first(results) for drawing in drawings(results, group)]
    found += map(tuning_drawing, results.tunings)
    chosen = [drawing for drawing in found if only in (None, drawing.name)]
    if not found:
        raise InputError("no run found a solution, so there is nothing to draw")
    if not chosen:
        raise unknown("figure", only, dict.fromkeys(drawing.name for drawing in found))
    captioned = len({drawing.caption for drawing in chosen}) > 1
    kind = path.suffix.lower()[1:]
    if kind != "pdf" and len(chosen) > 60:
        raise InputError(f"{len(chosen)} figures are too many for one image; use filters, or a PDF")
    with styled(), replacing(path) as file:
        if kind == "pdf":
            with PdfPages(file) as pages:
                for drawing in chosen:
                    pages.savefig(_sheet([drawing], captioned))
        else:
            _sheet(chosen, captioned).savefig(file, format=kind)


def _with_key(figure: Any, key: str) -> Any:
    if key:
        figure.supxlabel(textwrap.fill(printable(key), 150, max_lines=8), size=7, color="#555555")
    return figure


def _sheet(chosen: Sequence[Drawing], captioned: bool) -> Figure:
    if len(chosen) == 1 and not captioned:
        return _with_key(chosen[0].figure(), chosen[0].key)
    heights = [
        height for drawing in chosen for height in (0.3 if captioned else 0.05, drawing.height)
    ]
    figure = Figure((_WIDTH, sum(heights)), layout="constrained")
    parts: Any = figure.subfigures(len(heights), 1, height_ratios=heights)
    for drawing, caption, part in zip(chosen, parts[::2], parts[1::2], strict=True):
        caption.text(0.01, 0.2, short(drawing.caption, 130) * captioned, color="#555555", size=8)
        drawing.draw(part)
        _with_key(part, drawing.key)
    return figure


def write_picture(problem: Any, instance: Any, solution: Any, title: str, path: Path) -> None:
    """A problem's own picture of a solution."""
    with styled():
        # This layout keeps the title with axes of a fixed shape. It comes first, to take its room.
        figure = Figure((_WIDTH, 6.5), layout="compressed")
        figure.suptitle(short(title, 90))
        problem.draw(instance, solution, figure.subplots())
        with replacing(path) as file:
            figure.savefig(file, format=path.suffix.lower()[1:], bbox_inches="tight")
