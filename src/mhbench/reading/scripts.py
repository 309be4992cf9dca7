"""Loads what a user names as `file.py:Name`."""

import hashlib
import re
import sys
import types
from pathlib import Path
from typing import Any

from mhbench.core import registry
from mhbench.core.errors import InputError, unknown
from mhbench.core.problem import Problem
from mhbench.reading.data_files import files_read, stamp

Script = tuple[str, str, str]
"""A user's file, as it travels to workers: module name, path and source."""

_data_files: dict[str, dict[str, Any]] = {}
"""For each script, the files that it read as it loaded, and their sizes and times."""


def from_file(name: str) -> Any:
    file, _, attribute = name.rpartition(":")
    path = Path(file).resolve()
    try:
        source = path.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot read {file}: {getattr(error, 'strerror', error)}") from error
    digest = hashlib.sha256(f"{path}\0{source}".encode()).hexdigest()[:12]
    try:
        module = _run_afresh((f"mhbench_script_{digest}", str(path), source))
    except (Exception, SystemExit) as error:
        raise InputError(f"{file} failed to load: {type(error).__name__}: {error}") from error
    own = [k for k, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__]
    if not hasattr(module, attribute):
        raise unknown(f"name in {file}:", attribute, own)
    return getattr(module, attribute)


def _run_afresh(script: Script) -> types.ModuleType:
    """As `run_script`, but again if a file that it read has changed, as a worker would see."""
    name = script[0]
    if name in sys.modules and all(stamp(x) == old for x, old in _data_files.get(name, {}).items()):
        return sys.modules[name]
    sys.modules.pop(name, None)
    with files_read() as files:
        module = run_script(script)
    _data_files[name] = {file: stamp(file) for file in files}
    return module


def shown_name(module: str) -> str:
    """A module's name, or for a script that of its file."""
    found = sys.modules.get(module)
    return Path(found.__file__).stem if hasattr(found, "__mhbench_source__") else module  # type: ignore[union-attr, arg-type]


def is_file_spec(name: Any) -> bool:
    return isinstance(name, str) and re.search(r"\.py:\w+$", name) is not None


def find_problem(problem: Any) -> tuple[str, Problem]:
    """The name and the object of a problem given as either, or as `file.py:Name`."""
    if isinstance(problem, str) and problem.endswith(".py"):
        raise InputError(f"name the problem in the file too, as {problem}:MyProblem")
    if isinstance(problem, str) and not is_file_spec(problem):
        return problem, registry.load("problem", problem)
    found = from_file(problem) if isinstance(problem, str) else problem
    found = found() if isinstance(found, type) and issubclass(found, Problem) else found
    if not isinstance(found, Problem):
        raise InputError(f"{problem!r} is neither a problem's name nor a Problem")
    return registry.name_of("problem", type(found)) or type(found).__name__, found


def scripts_in(pickled: bytes) -> tuple[Script, ...]:
    """The users' files that a worker needs, to unpickle this."""
    names = dict.fromkeys(re.findall(rb"mhbench_script_[0-9a-f]{12}", pickled))
    modules = [sys.modules[name.decode()] for name in names if name.decode() in sys.modules]
    return tuple((x.__name__, str(x.__file__), x.__mhbench_source__) for x in modules)


def run_script(script: Script) -> types.ModuleType:
    """Import a user's file from its text, so that an edit during a study changes nothing."""
    name, path, source = script
    if name not in sys.modules:
        module = sys.modules[name] = types.ModuleType(name)
        vars(module).update(__file__=path, __mhbench_source__=source)
        if str(Path(path).parent) not in sys.path:
            sys.path.append(str(Path(path).parent))
        # Python's cache of an imported neighbour can miss an edit made within the same second.
        usual, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            exec(compile(source, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
        finally:
            sys.dont_write_bytecode = usual
    return sys.modules[name]
