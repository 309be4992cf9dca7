"""The layouts of the public benchmark files, and how to tell them apart.

Most hold the same count of numbers, so the evidence is where lines break. When more than one
layout fits, nothing is guessed.
"""

from dataclasses import dataclass

import numpy as np

from mhbench.problems.location.instance import Array

LAYOUTS = ("orlib", "holmberg", "delmaire", "tb1", "ufllib")
INDEXED = "ufllib-indexed"
"""UflLib's other layout, which has a `FILE:` line and numbers its sites."""


@dataclass(frozen=True)
class Lines:
    """Where a file's lines end, counted in numbers read."""

    ends: Array
    gaps: Array
    """The ends that a blank line follows."""


@dataclass(frozen=True)
class Layout:
    """A layout at one size. Each block is a name, a count of records and their length."""

    name: str
    sites: int
    customers: int
    header: int
    blocks: tuple[tuple[str, int, int], ...]

    @classmethod
    def of(cls, name: str, first: int, second: int) -> "Layout":
        m, n = (second, first) if name == "delmaire" else (first, second)
        blocks = {
            "orlib": (("sites", m, 2), ("customers", n, m + 1)),
            "holmberg": (("sites", m, 2), ("demands", 1, n), ("costs", m, n)),
            "delmaire": (("costs", n, m), ("demands", 1, n), ("fixed", 1, m), ("capacities", 1, m)),
            "tb1": (("demands", 1, n), ("capacities", 1, m), ("fixed", 1, m), ("costs", m, n)),
            INDEXED: (("sites", m, n + 2),),
        }
        return cls(
            name, m, n, 3 if name == INDEXED else 2, blocks["orlib" if name == "ufllib" else name]
        )

    @property
    def count(self) -> int:
        return self.header + sum(records * length for _, records, length in self.blocks)

    def split(self, numbers: Array) -> dict[str, Array]:
        """Each block, one record a row."""
        parts, start = {}, self.header
        for name, records, length in self.blocks:
            parts[name] = numbers[start : start + records * length].reshape(records, length)
            start += records * length
        return parts

    def explains(self, lines: Lines, blocks: int | None = None) -> bool:
        """Whether each record of the first `blocks` ends a line, wrapped like its fellows."""
        start, patterns = self.header, []
        if start not in lines.ends:
            return False
        for _, records, length in self.blocks[:blocks]:
            inside = lines.ends[(lines.ends > start) & (lines.ends <= start + records * length)]
            if not len(inside) or len(inside) % records:
                return False
            breaks = (inside - start).reshape(records, -1) - length * np.arange(records)[:, None]
            if breaks[0, -1] != length or (breaks != breaks[0]).any():
                return False
            patterns.append((records, np.diff(breaks[0], prepend=0)))
            start += records * length
        repeated = [widths.tolist() for records, widths in patterns if records > 1]
        return all(_wrapped(widths) or widths.tolist() in repeated for _, widths in patterns)

    def explains_gaps(self, lines: Lines) -> bool:
        """Whether there is a blank line between each block and the next, and nowhere else."""
        sizes = [records * length for _, records, length in self.blocks[:-1]]
        return len(sizes) > 1 and np.array_equal(self.header + np.cumsum(sizes), lines.gaps)


def _wrapped(widths: Array) -> bool:
    """Whether these are the widths of a list wrapped at one length."""
    return bool((widths[:-1] == widths[0]).all() and widths[-1] <= widths[0])


def fitting(layouts: list[Layout], lines: Lines) -> list[Layout]:
    """Those of `layouts`, all of the right count, that the line breaks do not rule out."""
    widths = np.diff(lines.ends, prepend=0)
    body = widths[1:] if widths[0] == 2 else widths
    if len(body) > 1 and body[-1] == 1 and all(layout.count < lines.ends[-1] for layout in layouts):
        body = body[:-1]  # An appended optimum.
    if spaced := [layout for layout in layouts if layout.explains_gaps(lines)]:
        return spaced
    if _wrapped(body):
        return layouts  # Lines of one width say nothing: any file looks so once wrapped again.
    fits = [layout for layout in layouts if layout.explains(lines)]
    # The published tb1 files wrap their three lists evenly, but not their costs.
    loose = [x for x in layouts if x.name == "tb1" and body[0] > 2 and x.explains(lines, blocks=3)]
    return fits or loose
