"""Has a problem read one file or folder."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from mhbench.core.errors import InputError
from mhbench.core.options import REQUIRED, flag_of, options_of
from mhbench.core.problem import Problem
from mhbench.core.suite import Case
from mhbench.reading.files import is_input, protect


def checked_options(
    name: str, problem: Problem, what: object, options: Mapping[str, Any]
) -> dict[str, Any]:
    """The keywords for `read`, if the problem takes them all and needs no other to read `what`."""
    taken = options_of(problem)
    options = taken.accept(name, options)
    for option in taken.declared.values():
        if option.default is REQUIRED and option.name not in options:
            raise InputError(f"{name} needs {flag_of(option.name)} to read {what}")
    return options


def read_file(
    name: str, problem: Problem, path: Path, options: Mapping[str, Any]
) -> Case | Sequence[Case]:
    """What `problem.read` gives. Any failure is an InputError."""
    options = checked_options(name, problem, path, options)
    try:
        found = problem.read(path, **options)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{name} cannot read {path}: {type(error).__name__}: {error}") from error
    files = list(path.iterdir()) if path.is_dir() else [path]
    # Our readers note the files of a folder that they use. Another may have used any.
    for file in () if any(map(is_input, files)) else files:
        protect(file)
    return found
