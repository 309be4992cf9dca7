"""How figures look: one colour an algorithm, plain-text labels, and readable log axes."""

import contextlib
import math
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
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
    """The look and the name of each of a comparison's labels."""

    def __init__(self, places: Mapping[str, int], names: Mapping[str, str]) -> None:
        self._places, self._names = places, names

    def name(self, label: str, width: int = 26) -> str:
        return short(self._names[label], width)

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
        figure.legend(handles, list(map(self.name, labels)), loc="outside right center")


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
    elif axis.get_scale() == "log" and max(ends := axis.get_view_interval()) < 200 * min(ends):
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axis.set_minor_formatter(ticker.NullFormatter())


def excess_scale(axes: Any, values: Any, axis: str = "y") -> None:
    """Fit an axis in per cent to `values`: logarithmic if they span much, yet showing zero."""
    values = np.asarray(values, dtype=float)
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if len(values) else (0.0, 0.0)
    sizes = np.abs(values[values != 0])
    set_scale, set_limits = (getattr(axes, f"set_{axis}{what}") for what in ("scale", "lim"))
    # Below this a logarithm would spend the axis on differences that nobody asks about.
    least = max(sizes.min(), sizes.max() / 1e4) if len(sizes) else 0.0
    if not len(sizes) or sizes.max() < 10 * least:
        margin = 0.08 * (high - low) or 0.1 * abs(high) or 0.1
        set_limits(low - margin, high + margin)
        return
    if low >= least:
        set_scale("log")
        set_limits(low / 1.25, high * 1.25)
    else:
        linear = 10.0 ** math.ceil(math.log10(least))
        set_scale("symlog", linthresh=linear, linscale=0.6)
        set_limits(min(-0.15 * linear, 1.25 * low), max(linear, 1.25 * high))
    plain_ticks(getattr(axes, f"{axis}axis"))
