"""Runs that a store could not take, as when another program has locked it, in files beside it.

Whatever opens the store reads them too, and the next commit that succeeds moves them in.
"""

import contextlib
import dataclasses
import glob
import json
import secrets
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from mhbench.core.errors import InputError
from mhbench.core.record import Outcome, to_json

FORMAT = 1


class Finished(NamedTuple):
    key: str
    machine: str
    about: tuple[Any, ...]
    """The store's columns from `problem` to `budget_evaluations`."""
    outcome: Outcome
    facts: dict[str, Any]


Asked = tuple[float, str]
"""When a plan was used, and its JSON."""


def set_aside(store: Path, runs: Iterable[Finished], plans: Iterable[Asked]) -> Path:
    """Write a new file, whole or not at all. Raises OSError if it cannot."""
    rows = [run._replace(outcome=dataclasses.asdict(run.outcome)) for run in runs]  # type: ignore[arg-type]
    name = f"{store.name}.{time.time_ns()}-{secrets.token_hex(4)}.waiting"
    file, draft = store.with_name(name), store.with_name(f".{name}")
    try:
        draft.write_text(to_json({"format": FORMAT, "runs": rows, "plans": list(plans)}))
        return draft.replace(file)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def waiting_for(store: Path) -> dict[Path, tuple[list[Finished], list[Asked]]]:
    """Each file beside the store, oldest first, with what it holds."""
    found = {}
    for file in sorted(store.parent.glob(f"{glob.escape(store.name)}.[0-9]*-*.waiting")):
        try:
            content = json.loads(file.read_text())
            if content["format"] > FORMAT:
                raise ValueError("it needs a newer mhbench")
            runs = [
                Finished(key, machine, about, Outcome(**own | {"notes": (*own["notes"],)}), facts)
                for key, machine, about, own, facts in content["runs"]
            ]
            found[file] = runs, [(used, text) for used, text in content["plans"]]
        except FileNotFoundError:
            continue  # Another command has just moved it in.
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise InputError(f"cannot read the runs in {file} ({error}); move it away") from error
    return found
