"""Studies in Optuna's own tables, inside the store's file."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote

from mhbench.core.errors import InputError
from mhbench.running.store import Store
from mhbench.tuning.outcome import Tuning

FORMAT = 1
OUTCOME = "mhbench:outcome"
_VERSION = "mhbench:format"
_OURS = "mhbench:trial"
_PATIENCE = 15.0


class Unwritable(InputError):
    """The store is locked, or its disk is full."""


class _OneTransaction(sqlite3.Connection):
    """Optuna commits after each step. Here all its steps stand or fall together."""

    def commit(self) -> None:
        pass

    def rollback(self) -> None:
        pass

    def close(self) -> None:
        pass


@contextmanager
def _studies(store: Store) -> Iterator[tuple[Any, sqlite3.Connection]]:
    """Optuna's storage in the store's file, which no other command can write meanwhile."""
    import optuna

    path, patience = str(store.path), 0.1 if store.fault else _PATIENCE
    db = sqlite3.connect(path, patience, isolation_level=None, factory=_OneTransaction)
    try:
        db.execute("BEGIN IMMEDIATE")
        options = {"creator": lambda: db}
        storage = optuna.storages.RDBStorage(f"sqlite:///{quote(path)}", options)
        try:
            yield storage, db
        finally:
            storage.remove_session()
            storage.engine.dispose()
        db.execute("COMMIT")
    except InputError:
        raise
    except Exception as error:  # Optuna wraps what SQLAlchemy has wrapped.
        cause = str(error.__cause__ or error).partition("\n")[0]
        raise Unwritable(f"Optuna cannot write to {path}: {cause}") from error
    finally:
        sqlite3.Connection.close(db)


def begin(store: Store, name: str) -> tuple[int | None, list[str]]:
    """Note the study. Returns its trials so far (None if it is new), and the others' names."""
    import optuna

    if store.path is None:
        return None, []
    with _studies(store) as (storage, _):
        names = optuna.get_all_study_names(storage)
        study = optuna.create_study(storage=storage, study_name=name, load_if_exists=True)
        if study.user_attrs.get(_VERSION, FORMAT) > FORMAT:
            raise InputError(f"the study {name!r} needs a newer mhbench")
        made = len(study.user_attrs.get(OUTCOME, {}).get("trials", ()))
    return made if name in names else None, [x for x in names if x != name]


def record(store: Store, tuning: Tuning, trials: list[Any]) -> None:
    """Add the trials that the study lacks. All that a user has added to it stays."""
    import optuna

    if store.path is None:
        return
    with _studies(store) as (storage, db):
        study = optuna.create_study(storage=storage, study_name=tuning.study, load_if_exists=True)
        study.set_user_attr(_VERSION, FORMAT)
        study.set_user_attr(OUTCOME, tuning.to_dict())
        kept = [old for old in study.trials if _OURS in old.system_attrs]
        for trial in trials:
            if old := next((old for old in kept if old.params == trial.params), None):
                kept.remove(old)
                _rescore(db, tuning.study, old.number, trial)
            else:
                trial.system_attrs[_OURS] = True
                study.add_trial(trial)


def _rescore(db: sqlite3.Connection, name: str, number: int, trial: Any) -> None:
    """More runs change what is known of a trial, and Optuna has no call to alter a finished one."""
    own = (
        "trial_id = (SELECT trial_id FROM trials JOIN studies USING (study_id) "
        "WHERE study_name = ? AND number = ?)"
    )
    db.execute(f"UPDATE trials SET state = ? WHERE {own}", (trial.state.name, name, number))
    db.execute(f"UPDATE trial_values SET value = ? WHERE {own}", (trial.value, name, number))


def stored_tunings(store: Store) -> list[Tuning]:
    """Every finished tuning. Plain SQL reads them, which needs no right to write."""
    if not store.query("SELECT 1 FROM sqlite_master WHERE name = 'study_user_attributes'"):
        return []
    rows = store.query(
        "SELECT value_json FROM study_user_attributes WHERE key = ? ORDER BY study_id", OUTCOME
    )
    return [Tuning(**json.loads(text)) for (text,) in rows]
