"""What `compare`, `run_study` and `load_results` return."""

from pathlib import Path

from mhbench.reports.result_set import ResultSet
from mhbench.reports.write import write_report


class Results(ResultSet):
    """`runs` and `tunings`, with their `summary`, `table`, `statistics` and `rankings`."""

    def write(self, path: str | Path, *, figure: str | None = None) -> None:
        """Write a report or an export, of the kind that the file's suffix names.

        A PDF, SVG or PNG file holds every figure, or only the `figure` named.
        """
        write_report(self, Path(path), figure)
