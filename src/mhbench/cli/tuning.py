"""`mhbench tune`."""

import dataclasses
import re
import shlex
from pathlib import Path
from typing import Annotated

import typer

from mhbench.cli import options
from mhbench.cli.output import command, say, store_or_default
from mhbench.core.errors import InputError


def tune(
    context: typer.Context,
    problem: Annotated[str, typer.Argument(help="Such as drdrp.")],
    algorithm: Annotated[
        str, typer.Argument(help="A spec. Its settings stay fixed, as in acs-lh:ants=10.")
    ],
    instances: Annotated[
        str | None, typer.Option(metavar="SUITE|PATH", help="[default: the problem's own suite]")
    ] = None,
    trials: Annotated[
        int, typer.Option(metavar="N", help="The study's total, earlier trials included.")
    ] = 40,
    seed: options.Seed = 0,
    time: options.Time = None,
    evaluations: options.Evaluations = None,
    ranges: Annotated[
        list[str] | None,
        typer.Option(
            "--range",
            metavar="NAME=RANGE",
            help="Search only ants=5..20, or step_rule=polyak,volume.",
        ),
    ] = None,
    objective: Annotated[
        str, typer.Option(metavar="NAME", help="anytime, primal-integral, excess or gap.")
    ] = "anytime",
    sampler: Annotated[str, typer.Option(metavar="NAME", help="tpe or random.")] = "tpe",
    max_runs: Annotated[
        int | None, typer.Option(metavar="N", help="Stop the search within this many runs.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Where the best settings go, as .toml. [default: beside the store]"
        ),
    ] = None,
    jobs: options.Jobs = None,
    store: options.StoreFile = None,
    scheduler: options.Scheduler = None,
    timeout: options.Timeout = None,
    memory: options.Memory = None,
    json: options.Json = False,
    format: options.Format = None,
    capacity: options.Capacity = None,
    rate: options.Rate = None,
    unit_rate: options.UnitRate = None,
    service_level: options.ServiceLevel = None,
    z_alpha: options.ZAlpha = None,
    z_beta: options.ZBeta = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    references: options.References = None,
) -> None:
    """Tune an algorithm's parameters with Optuna, and validate the winner."""
    with command() as stream:
        from mhbench.cli.display import Display
        from mhbench.core.entrant import resolve
        from mhbench.core.record import to_json
        from mhbench.reports.write import check_output
        from mhbench.running.session import Session
        from mhbench.tuning.setup import Setup
        from mhbench.tuning.tune import run_tuning, tuning_suite

        if output is not None:
            check_output(output, [".toml"])
        for text in (text for text in ranges or () if "=" not in text):
            raise InputError(f"write --range as NAME=LOW..HIGH or NAME=A,B, not {text!r}")
        narrowed = dict(text.split("=", 1) for text in ranges or ())
        suite = tuning_suite(problem, instances, **options.reading(context))
        setup = Setup(
            suite,
            resolve(algorithm),
            trials,
            seed,
            time,
            evaluations,
            narrowed,
            objective,
            sampler,
            max_runs,
        )
        store = store_or_default(store)
        with Session(store, jobs, scheduler, timeout, memory, True) as session:
            say(
                f"Tuning {setup.entrant.label} on {suite.name}: "
                f"up to {len(setup.race)} runs a trial, of {setup.budget}."
            )
            found = run_tuning(session, setup)
        found = dataclasses.replace(
            found, command=f"{found.command} {shlex.join(options.reading_flags(context))}".strip()
        )
        if output is None and store is not None:
            output = store.with_name("mhbench-" + re.sub(r"\W+", "-", found.study)[-80:] + ".toml")
        if json:
            print(to_json(found.to_dict() | {"settings_file": output and str(output)}), file=stream)
        else:
            Display(stream).tuning(found)
        stream.flush()
        if output is not None:
            found.save(output)
            say(f"Saved the settings as {output}, which serves as an algorithm spec.")
        if all(len(trial["failures"]) >= trial["runs"] for trial in found.trials):
            raise typer.Exit(1)
