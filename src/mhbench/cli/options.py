"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

STORE = Path("mhbench.sqlite")


def _option(help: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, show_default=False)


Json = Annotated[bool, _option("Print one JSON document and nothing else.", None, "--json")]
Seed = Annotated[int, typer.Option(help="The random seed.", metavar="N")]
Time = Annotated[float | None, _option("CPU seconds for each run.", "S")]
Evaluations = Annotated[
    int | None, _option("Solutions built in each run; exactly reproducible.", "N")
]
Jobs = Annotated[int | None, _option("Runs at a time. [default: every core]", "N")]
StoreFile = Annotated[Path | None, _option(f"Where runs are kept. [default: {STORE}]", "FILE")]
Scheduler = Annotated[
    str | None, _option("Run on the Dask cluster with this scheduler.", "ADDRESS")
]
Force = Annotated[bool, _option("Run again even what the store has.", None, "--force")]
RetryFailed = Annotated[
    bool, _option("Run again what ended in error, timeout or invalid.", None, "--retry-failed")
]
Timeout = Annotated[float | None, _option("Kill a run after this many seconds.", "S")]
Memory = Annotated[float | None, _option("Megabytes that a run may allocate.", "MB")]
PerInstance = Annotated[bool, _option("Also show a row for each instance.", None, "--per-instance")]
Report = Annotated[
    Path | None,
    _option("Also write a report, as `mhbench report` does.", "FILE", "--output", "--report"),
]

Format = Annotated[
    str | None, _option("orlib, holmberg, delmaire, tb1 or ufllib. [default: detected]", "LAYOUT")
]
Capacity = Annotated[float | None, _option("Give every site this capacity.", "C")]
Rate = Annotated[float | None, _option("Cost of serving a customer, per unit of distance.", "R")]
UnitRate = Annotated[float | None, _option("Cost per unit of distance and unit of demand.", "R")]
ServiceLevel = Annotated[float | None, _option("Such as 0.95; sets both z values.", "P")]
ZAlpha = Annotated[
    float | None, _option("Service factor against running out. [default: 1.64]", "Z")
]
ZBeta = Annotated[float | None, _option("Service factor against overfilling. [default: 1.64]", "Z")]
Decimal = Annotated[
    str | None, _option("point or comma, where a sheet leaves it in doubt.", "MARK")
]
Encoding = Annotated[
    str | None, _option("The code page of CSV files that are not Unicode.", "NAME")
]
References = Annotated[
    Path | None, _option("A CSV file of best known costs: instance,value.", "FILE")
]

_READING = ("format", "capacity", "rate", "unit_rate", "service_level", "z_alpha", "z_beta")
_READING += ("decimal", "encoding", "references")  # type: ignore[assignment]


def reading(context: typer.Context) -> dict[str, Any]:
    """The options given for reading instance files."""
    return {name: context.params[name] for name in _READING if context.params.get(name) is not None}


def reading_flags(context: typer.Context) -> list[str]:
    return [
        word
        for name, value in reading(context).items()
        for word in ("--" + name.replace("_", "-"), str(value))
    ]
