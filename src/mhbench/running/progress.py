"""Progress bars and notices, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import rich.progress
from rich.console import Console

from mhbench.core.text import printable


class Progress:
    """Says nothing unless `shown`."""

    def __init__(self, shown: bool) -> None:
        self._console = Console(
            stderr=True, quiet=not shown, markup=False, highlight=False, emoji=False
        )

    def say(self, message: str) -> None:
        self._console.print(printable(message), soft_wrap=True)

    def warn(self, message: str) -> None:
        """Say what the user must hear, shown or not."""
        print(printable(message), file=sys.stderr)

    @contextmanager
    def bar(self, title: str, total: int) -> Iterator[Callable[[], None]]:
        """A bar, and the function that moves it on by one."""
        if not total or self._console.quiet or not self._console.is_terminal:
            yield lambda: None
            return
        columns = (
            rich.progress.TextColumn("{task.description}", markup=False),
            rich.progress.BarColumn(),
            rich.progress.MofNCompleteColumn(),
            rich.progress.TimeRemainingColumn(),
        )
        with rich.progress.Progress(
            *columns, console=self._console, transient=True, refresh_per_second=4
        ) as progress:
            task = progress.add_task(printable(title)[-30:], total=total)
            yield lambda: progress.advance(task)
