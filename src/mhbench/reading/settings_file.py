"""TOML files: reading any, and the saved settings that `tune` writes."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from mhbench.core.errors import InputError, unknown
from mhbench.core.params import is_plain, show
from mhbench.reading.files import read_text, write_file

FORMAT = 1


def read_toml(path: Path) -> dict[str, Any]:
    """The file's keys other than `format`, which must be a version that this release knows."""
    try:
        document = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from error
    version = document.pop("format", 1)
    if type(version) is not int or version < 1:
        raise InputError(f"{path}: format must be a version number such as {FORMAT}")
    if version > FORMAT:
        raise InputError(f"{path} has format {version}, which needs a newer mhbench")
    return document


def read_settings(path: Path) -> tuple[str, dict[str, Any]]:
    """The algorithm's name and its settings."""
    document = read_toml(path)
    for key in document.keys() - {"algorithm", "params"}:
        raise InputError(f"{path}: {unknown('key', key, ['format', 'algorithm', 'params'])}")
    name, settings = document.get("algorithm"), document.get("params", {})
    if not isinstance(name, str) or ".toml" in name or not isinstance(settings, dict):
        raise InputError(f"{path} must have an algorithm's name and a [params] table")
    if ".py:" in name:
        name = str(path.parent / name)
    return name, settings


def write_settings(path: Path, name: str, settings: Mapping[str, Any]) -> None:
    if ".py:" in name:
        file, _, attribute = name.rpartition(":")
        script, folder = Path(file).resolve(), path.resolve().parent
        near = script.is_relative_to(folder)
        name = f"{script.relative_to(folder) if near else script}:{attribute}"
    values = {key: value if is_plain(value) else show(value) for key, value in settings.items()}
    write_file(path, tomli_w.dumps({"format": FORMAT, "algorithm": name, "params": values}))
