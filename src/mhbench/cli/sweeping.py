"""`mhbench sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from mhbench.cli import options
from mhbench.cli.output import command, written_first
from mhbench.cli.solving import show_reading


def sweep(
    problem: options.Problem,
    instance: options.Instance,
    algorithm: options.Algorithm = None,
    seed: options.Seed = 0,
    time: options.Time = None,
    evaluations: options.Evaluations = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the table as .csv or .xlsx.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the curve as .png, .svg or .pdf.")
    ] = None,
    json: options.Json = False,
    *,
    reading: options.Group,
) -> None:
    """Show what more or fewer sites would cost: near the best number, or over --open-sites 3..8."""
    with command() as stream:
        import mhbench
        from mhbench.cli.display import Display
        from mhbench.core.record import to_json
        from mhbench.reports import site_counts
        from mhbench.reports.spreadsheet import write_tables
        from mhbench.reports.write import IMAGES, check_output

        suite = mhbench.load(instance, problem, **reading)
        for path, kinds in ((output, (".csv", ".xlsx")), (plot, IMAGES)):
            if path is not None:
                check_output(path, kinds)
        show_reading(case := suite.cases[0], stream, json)
        runs = mhbench.sweep(
            problem, suite, algorithm, seed=seed, time=time, evaluations=evaluations, progress=True
        )
        table = site_counts.table(runs)
        files = {
            output: lambda path: write_tables(path, [table], case.notes),
            plot: lambda path: site_counts.draw(runs, path),
        }
        with written_first(files):
            if json:
                rows = [{"open_sites": count} | run.to_dict() for count, run in runs.items()]
                print(to_json({"runs": rows, "notes": list(case.notes)}), file=stream)
            else:
                Display(stream).table(table)
                for count, run in runs.items():
                    if run.message:
                        Display(stream).line(f"With {count}: {run.message}")
            stream.flush()
        raise typer.Exit(0 if any(run.status == "ok" for run in runs.values()) else 1)
