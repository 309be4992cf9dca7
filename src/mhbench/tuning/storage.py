"""Studies in Optuna's own tables, inside the store's file."""

import json
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from mhbench.core.errors import InputError
from mhbench.running.store import Store
from mhbench.tuning.outcome import Tuning

FORMAT = 1
OUTCOME = "mhbench:outcome"
_VERSION = "mhbench:format"


@contextmanager
def open_studies(path: Path | None) -> Iterator[Any]:
    """Optuna's storage in this file."""
    import optuna

    storage: Any = optuna.storages.InMemoryStorage() if path is None else _connect(path)
    try:
        yield storage
    finally:
        if path is not None:
            storage.remove_session()
            storage.engine.dispose()


def begin(storage: Any, name: str) -> tuple[int | None, list[str]]:
    """Note the study. Returns its trials so far (None if it is new), and the others' names."""
    import optuna

    names = optuna.get_all_study_names(storage)
    study = optuna.create_study(storage=storage, study_name=name, load_if_exists=True)
    if study.user_attrs.get(_VERSION, FORMAT) > FORMAT:
        raise InputError(f"the study {name!r} needs a newer mhbench")
    return len(study.trials) if name in names else None, [x for x in names if x != name]


def record(storage: Any, tuning: Tuning, trials: list[Any]) -> None:
    """Write the study anew, since more trials change what is known of the earlier ones."""
    import optuna

    with suppress(KeyError):  # A twin command may be doing the same.
        optuna.delete_study(study_name=tuning.study, storage=storage)
    with suppress(KeyError, optuna.exceptions.DuplicatedStudyError):
        study = optuna.create_study(storage=storage, study_name=tuning.study)
        study.set_user_attr(_VERSION, FORMAT)
        study.set_user_attr(OUTCOME, tuning.to_dict())
        study.add_trials(trials)


def _connect(path: Path) -> Any:
    import optuna

    def connect() -> sqlite3.Connection:
        return sqlite3.connect(path, timeout=60, check_same_thread=False)

    for attempts_left in range(4, -1, -1):
        try:
            return optuna.storages.RDBStorage(f"sqlite:///{quote(str(path))}", {"creator": connect})
        except Exception as error:  # Another command may be making Optuna's tables just now.
            if not attempts_left:
                raise InputError(f"Optuna cannot open {path}: {error}") from error
            time.sleep(0.3)


def stored_tunings(store: Store) -> list[Tuning]:
    """Every finished tuning. Plain SQL reads them, which needs no right to write."""
    if not store.query("SELECT 1 FROM sqlite_master WHERE name = 'study_user_attributes'"):
        return []
    rows = store.query(
        "SELECT value_json FROM study_user_attributes WHERE key = ? ORDER BY study_id", OUTCOME
    )
    return [Tuning(**json.loads(text)) for (text,) in rows]
