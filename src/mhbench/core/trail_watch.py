"""Counts how often an algorithm's trails change, whoever wrote it."""

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np

from mhbench.core.capabilities import Construction, Selection

ENOUGH = 20
"""Counting stops here."""


class TrailWatch:
    def __init__(self) -> None:
        self._counts: list[list[int]] = []

    @property
    def updates(self) -> int | None:
        """None if there were no trails, or if they are plainly never meant to change."""
        changes = max((changes for _, changes in self._counts), default=0)
        return changes if changes or 0 < sum(calls for calls, _ in self._counts) < 3 else None

    def watch(self, capability: Any) -> Any:
        for kind, method in ((Construction, "build"), (Selection, "pick")):
            if isinstance(capability, kind):
                with contextlib.suppress(AttributeError):
                    setattr(capability, method, self._counted(getattr(capability, method)))
        return capability

    def _counted(self, method: Callable[..., Any]) -> Callable[..., Any]:
        count, last = [0, 0], [0.0]
        self._counts.append(count)

        def counted(trails: Any, *arguments: Any, **named: Any) -> Any:
            if count[1] >= ENOUGH or count[0] > 20 * ENOUGH:
                return method(trails, *arguments, **named)
            count[1] += bool(count[0] and np.sum(trails) != last[0])
            found = method(trails, *arguments, **named)
            count[0], last[0] = count[0] + 1, np.sum(trails)
            return found

        return counted
