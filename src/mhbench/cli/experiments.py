"""`mhbench compare`, `mhbench run` and `mhbench report`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TextIO

import typer

from mhbench.cli import options
from mhbench.cli.output import check_stored, command, say, store_or_default, written_first

if TYPE_CHECKING:
    from mhbench.api.results import Results
    from mhbench.running.store import Store


def compare(
    instances: Annotated[
        str,
        typer.Option(metavar="SUITE|PATH", help="A suite, a member, a file, a folder or a glob."),
    ],
    problem: Annotated[str | None, typer.Option(metavar="NAME", help="Needed for files.")] = None,
    algorithms: Annotated[
        str | None,
        typer.Option(
            metavar="SPEC,SPEC",
            help="Such as acs,mmas:ants=10,my.py:Mine. "
            "[default: the usual six and three simple rivals, with local search and without]",
        ),
    ] = None,
    seeds: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Runs of each algorithm on each instance. "
            "[default: 3; a default comparison may take 1]",
        ),
    ] = None,
    baseline: options.Baseline = None,
    twins: Annotated[
        bool | None,
        typer.Option(
            "--twins/--no-twins",
            help="Also run each algorithm that learns with learning=false, and say if it helped. "
            "[default: on, unless --algorithms is given]",
            show_default=False,
        ),
    ] = None,
    tune: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="First tune each algorithm with N runs on 60 % of the instances; "
            "compare on the rest.",
        ),
    ] = None,
    time: options.Time = None,
    evaluations: options.Evaluations = None,
    store: options.StoreFile = None,
    per_instance: options.PerInstance = False,
    output: options.Report = None,
    json: options.Json = False,
    force: options.Force = False,
    retry_failed: options.RetryFailed = False,
    *,
    running: options.Group,
    reading: options.Group,
) -> None:
    """Compare algorithms on a set of instances."""
    with command() as stream:
        from mhbench.api.functions import carry_out
        from mhbench.api.study_file import Study
        from mhbench.running.default_plans import plans_for
        from mhbench.running.session import Session

        plans = plans_for(
            instances, problem, algorithms, seeds, time, evaluations, reading, baseline, twins
        )
        study = Study(plans).tuned_with(tune)
        suite = plans[0].suite
        notes = Counter(note for case in suite.cases for note in case.notes)
        known = sum(count for note, count in notes.items() if note.startswith("recognised"))
        for note, count in notes.items():
            routine = note.startswith(("sites: ", "customers: ")) and len(suite.cases) > 3
            if not note.startswith("recognised") and not routine:
                say(f"{count} of {len(suite.cases)}: {note}")
        if known:
            say(f"{known} of {len(suite.cases)}: recognised as public instances")
        with Session(store_or_default(store), **running, progress=True) as session:
            _check(output)
            results = carry_out(session, study, force, retry_failed)
        _finish(results, session.store, stream, json, per_instance, output)


def run(
    study: Annotated[Path, typer.Argument(help="A study file, in TOML.")],
    store: options.StoreFile = None,
    per_instance: options.PerInstance = False,
    output: options.Report = None,
    json: options.Json = False,
    force: options.Force = False,
    retry_failed: options.RetryFailed = False,
    *,
    running: options.Group,
) -> None:
    """Carry out the comparisons and tunings in a study file."""
    with command() as stream:
        from mhbench.api.functions import carry_out
        from mhbench.api.study_file import read_study
        from mhbench.running.session import Session

        read = read_study(study)
        with Session(store_or_default(store or read.store), **running, progress=True) as session:
            _check(output)
            results = carry_out(session, read, force, retry_failed)
        _finish(results, session.store, stream, json, per_instance, output)


def report(
    output: Annotated[
        Path,
        typer.Option(
            metavar="FILE",
            help=".html, .tex, .md, .csv, .json, .pdf, .svg, .png; .ioh or .zip for IOHprofiler.",
        ),
    ],
    store: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help=f"Repeat it to merge stores. [default: {options.STORE}]"),
    ] = None,
    baseline: options.Baseline = None,
    problem: Annotated[str | None, typer.Option(metavar="NAME", help="Only this problem.")] = None,
    instances: Annotated[
        str | None, typer.Option(metavar="SUITE|PATTERN", help="Only these instances.")
    ] = None,
    algorithms: Annotated[
        str | None, typer.Option(metavar="LABEL,LABEL", help="Only these algorithms.")
    ] = None,
    time: Annotated[
        float | None, typer.Option(metavar="S", help="Only runs with this time budget.")
    ] = None,
    evaluations: Annotated[
        int | None, typer.Option(metavar="N", help="Only runs with this budget.")
    ] = None,
    figure: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Only convergence, boxes, runtimes, ecdf, profiles, ranks, gaps, factors, sweeps "
            "or tuning.",
        ),
    ] = None,
) -> None:
    """Write a report or an export from the store, running nothing."""
    with command():
        import mhbench
        from mhbench.core.params import split_list

        _check(output)
        labels = None if algorithms is None else [label.strip() for label in split_list(algorithms)]
        results = mhbench.load_results(
            store or options.STORE,
            baseline=baseline,
            problem=problem,
            instances=instances,
            algorithms=labels,
            time=time,
            evaluations=evaluations,
        )
        results.write(output, figure=figure)
        say(f"Wrote {output}, from {len(results.runs):,} runs.")


def _check(output: Path | None) -> None:
    from mhbench.reports.write import REPORTS, check_output

    if output is not None:
        check_output(output, REPORTS)


def _finish(
    results: "Results",
    store: "Store",
    stream: TextIO,
    json: bool,
    per_instance: bool,
    output: Path | None,
) -> None:
    from mhbench.cli.display import Display
    from mhbench.reports.write import json_pieces

    with written_first({output: results.write}):
        if json:
            stream.writelines(json_pieces(results))
        else:
            Display(stream).results(results, per_instance)
        stream.flush()
    check_stored(store)
    if any(record.status != "ok" for record in results.runs):
        raise typer.Exit(1)
