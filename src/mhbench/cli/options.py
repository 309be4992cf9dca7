"""Options that several commands share."""

import inspect
from collections.abc import Callable
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any

import typer

STORE = Path("mhbench.sqlite")


def _option(help: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, show_default=False)


Problem = Annotated[str, typer.Argument(help="Such as drdrp, or my.py:Mine. See `mhbench list`.")]
Instance = Annotated[
    str, typer.Argument(help="A file, a folder of CSV files, or a member such as miranda98/49.")
]
Algorithm = Annotated[
    str | None, _option("Such as acs-lh:ants=20. [default: the problem's best]", "SPEC")
]
Json = Annotated[bool, _option("Print one JSON document and nothing else.", None, "--json")]
Seed = Annotated[int, typer.Option(help="The random seed.", metavar="N")]
Time = Annotated[float | None, _option("CPU seconds for each run.", "S")]
Evaluations = Annotated[
    int | None, _option("Solutions built in each run; exactly reproducible.", "N")
]
Baseline = Annotated[
    str | None, _option("Test this algorithm against each other one, and no other pairs.", "LABEL")
]
Force = Annotated[bool, _option("Run again even what the store has.", None, "--force")]
RetryFailed = Annotated[
    bool, _option("Run again what ended in error, timeout or invalid.", None, "--retry-failed")
]
PerInstance = Annotated[bool, _option("Also show a row for each instance.", None, "--per-instance")]
Report = Annotated[
    Path | None,
    _option("Also write a report, as `mhbench report` does.", "FILE", "--output", "--report"),
]

StoreFile = Annotated[Path | None, _option(f"Where runs are kept. [default: {STORE}]", "FILE")]

Group = dict[str, Any]
_GROUPS: dict[str, dict[str, tuple[type, str, str]]] = {
    "running": {
        "jobs": (int, "N", "Runs at a time. [default: every core]"),
        "scheduler": (str, "ADDRESS", "Run on the Dask cluster with this scheduler."),
        "timeout": (float, "S", "Kill a run after this many seconds."),
        "memory": (float, "MB", "Megabytes that a run may allocate."),
    },
    "reading": {
        "format": (str, "LAYOUT", "A public layout, such as orlib or pmedian. [default: detected]"),
        "open_sites": (str, "P|LOW..HIGH", "Open exactly this many sites, or within this range."),
        "max_distance": (float, "D", "Serve no customer from further away."),
        "cost_basis": (
            str,
            "BASIS",
            "total or unit: the demand that a cost is for. [default: total]",
        ),
        "cost_rows": (str, "KIND", "sites or customers, where a square table leaves it in doubt."),
        "capacity": (float, "C", "Give every site this capacity."),
        "rate": (float, "R", "Cost of serving a customer, per unit of distance."),
        "unit_rate": (float, "R", "Cost per unit of distance and unit of demand."),
        "service_level": (float, "P", "Such as 0.95; sets both z values."),
        "z_alpha": (float, "Z", "Service factor against running out. [default: 1.64]"),
        "z_beta": (float, "Z", "Service factor against overfilling. [default: 1.64]"),
        "decimal": (str, "MARK", "point or comma, where a sheet leaves it in doubt."),
        "encoding": (str, "NAME", "The code page of CSV files that are not Unicode."),
        "references": (Path, "FILE", "A CSV file of best known costs: instance,value."),
    },
}


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a command's argument `running` or `reading` into that group's options.

    The command gets those that were given, as a dictionary.
    """
    own = dict(inspect.signature(command).parameters)
    groups = {name: group for name, group in _GROUPS.items() if own.pop(name, None)}
    for name, (kind, metavar, text) in (item for g in groups.values() for item in g.items()):
        hint = Annotated[kind | None, _option(text, metavar)]  # type: ignore[valid-type]
        own[name] = Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=hint)

    def grouped(**given: Any) -> None:
        for title, names in groups.items():
            given[title] = {name: value for name in names if (value := given.pop(name)) is not None}
        command(**given)

    grouped.__signature__ = inspect.Signature(list(own.values()))  # type: ignore[attr-defined]
    grouped.__name__, grouped.__doc__, grouped.__annotations__ = (
        command.__name__,
        command.__doc__,
        {},
    )
    return grouped
