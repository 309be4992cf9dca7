"""How figures look: one colour an algorithm, plain-text labels, and readable log axes."""

import contextlib
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import matplotlib
from matplotlib import ticker
from matplotlib.lines import Line2D

from mhbench.core.text import printable

# Okabe and Ito's palette without its yellow, then Paul Tol's muted one: both are colour-blind safe.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9")
_COLOURS += ("#882255", "#999933", "#332288", "#44AA99", "#777777")  # type: ignore[assignment]
_MARKERS = "osD^vP*X<>h"
_SETTINGS: Any = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "mhbench",
    "pdf.fonttype": 42,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "savefig.dpi": 130,
}


@contextlib.contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def short(label: str, width: int = 26) -> str:
    return "\n".join(textwrap.wrap(printable(label), width, max_lines=3, placeholder="…")) or " "


class Palette:
    def __init__(self, labels: Iterable[str]) -> None:
        self._places = {label: place for place, label in enumerate(dict.fromkeys(labels))}

    def colour(self, label: str) -> str:
        return _COLOURS[self._places[label] % len(_COLOURS)]

    def line(self, label: str, points: int = 1) -> dict[str, Any]:
        """Line settings. Markers are staggered, so that lines which coincide can still be seen."""
        place, every = self._places[label], max(1, points // 6)
        return {
            "color": self.colour(label),
            "marker": _MARKERS[place % len(_MARKERS)],
            "markersize": 4.5,
            "markevery": ((3 * place) % every, every),
            "linewidth": 1.4,
        }

    def legend(self, figure: Any, labels: Sequence[str]) -> None:
        handles = [Line2D([], [], **self.line(label)) for label in labels]
        figure.legend(handles, [short(label) for label in labels], loc="outside right center")


def plain_ticks(axis: Any) -> None:
    """Numbers on a log axis as ordinary decimals, since mathematical text is switched off."""
    axis.set_major_formatter(
        ticker.FuncFormatter(
            lambda value, _: (
                f"{value:,.5g}" if abs(value) >= 1 else f"{value:.6f}".rstrip("0").rstrip(".")
            )
        )
    )
    if axis.get_scale() == "symlog":
        axis.get_major_locator().set_params(numticks=6 if axis.axis_name == "x" else 10)
    axis.set_minor_formatter(ticker.NullFormatter())


def excess_scale(axes: Any, top: float, bottom: float = 0.0) -> None:
    """A vertical axis in per cent that is logarithmic above 0.01 and still shows zero."""
    axes.set_yscale("symlog", linthresh=0.01, linscale=0.6)
    axes.set_ylim(min(-0.001, 1.5 * bottom), max(0.1, 1.5 * top))
    plain_ticks(axes.yaxis)
