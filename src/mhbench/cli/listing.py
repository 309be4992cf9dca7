"""`mhbench list`."""

from typing import Annotated, Any

import typer

from mhbench.cli import options
from mhbench.cli.output import command, say


def list_plugins(
    algorithm: Annotated[
        str | None, typer.Argument(help="Show this algorithm's parameters.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Show the installed problems, algorithms and suites."""
    with command() as output:
        from mhbench.cli.display import Display
        from mhbench.core.record import to_json
        from mhbench.plugin_tools.catalogue import catalogue, describe_algorithm

        found = catalogue() if algorithm is None else describe_algorithm(algorithm)
        if json:
            print(to_json(found), file=output)
        elif algorithm is None:
            _show_catalogue(Display(output), found)
        else:
            _show_algorithm(Display(output), found)
        for fault in found.get("faults", ()):
            say(f"warning: {fault}")


def _table(display: Any, header: list[str], rows: list[list[Any]]) -> None:
    from mhbench.reports.cells import Grid, name

    if rows:
        display.grid(
            Grid("", header, [list(map(name, row)) for row in rows], text_columns=len(header))
        )


def _problems(algorithm: dict[str, Any], names: list[str]) -> str:
    suited = algorithm["problems"]
    others = [name for name in names if name not in suited]
    if not suited and algorithm["spaces"]:
        return "yours, in a space " + " or ".join(algorithm["spaces"])
    if not others:
        return "all"
    return f"all but {', '.join(others)}" if 2 * len(others) < len(suited) else ", ".join(suited)


def _show_catalogue(display: Any, found: dict[str, Any]) -> None:
    _table(
        display,
        ["Problem", "Description"],
        [[p["name"], p["description"]] for p in found["problems"]],
    )
    rows = [
        [
            a["name"],
            _problems(a, [p["name"] for p in found["problems"]]),
            a["description"],
        ]
        for a in found["algorithms"]
    ]
    _table(display, ["Algorithm", "Problems", "Description"], rows)
    rows = [[s["name"], s["problem"], s["instances"], s["description"]] for s in found["suites"]]
    _table(display, ["Suite", "Problem", "Size", "Description"], rows)
    display.line()
    display.line("`mhbench list ALGORITHM` shows an algorithm's parameters.", "dim")


def _show_algorithm(display: Any, found: dict[str, Any]) -> None:
    from mhbench.core.params import show

    display.line(f"{found['name']}: {found['description']}", "bold")
    rows = [[p["name"], show(p["default"]), p["valid"], p["help"]] for p in found["parameters"]]
    _table(display, ["Parameter", "Default", "Valid", "Meaning"], rows)
    for name, settings in found["presets"].items():
        display.line()
        display.line(
            f"preset={name}: "
            + ", ".join(f"{key}={show(value)}" for key, value in settings.items())
        )
