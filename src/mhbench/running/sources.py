"""Which modules are the user's own, and the files that a package's code is in."""

import ast
import importlib.util
import sys
import sysconfig
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

_LIBRARIES = tuple({sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")})


def _places(package: str) -> list[str]:
    module = sys.modules.get(package)
    if hasattr(module, "__mhbench_source__") or package == "__main__":
        return []
    try:
        spec = importlib.util.find_spec(package)
    except (ImportError, ValueError):
        return []
    found = [] if spec is None else spec.submodule_search_locations or [spec.origin or ""]
    return [place for place in found if place not in ("", "built-in", "frozen")]


def is_module(name: str) -> bool:
    return name.isidentifier() and (bool(_places(name)) or is_library(name))


def is_library(module: str) -> bool:
    """Whether the module is Python's, mhbench's or an installed package's."""
    package = module.partition(".")[0]
    if package == "mhbench":
        return True
    if not (places := _places(package)):
        return package in sys.stdlib_module_names or package in sys.builtin_module_names
    return all(
        place.startswith(_LIBRARIES) or {"site-packages", "dist-packages"} & {*Path(place).parts}
        for place in places
    )


def sources(module: str, done: set[str]) -> Iterator[bytes]:
    """Every file of code in the module's package, and in the user's own that those import.

    Packages in `done` are left out, and the others are added to it.
    """
    package = module.partition(".")[0]
    standard = package in (*sys.stdlib_module_names, "numpy", "numba") and is_library(package)
    if package in done or standard:
        return
    done.add(package)
    for source, is_python in _files(package):
        yield source
        for name in _imports(source) if is_python and package != "mhbench" else ():
            if not is_library(name):
                yield from sources(name, done)


def _files(package: str) -> Iterator[tuple[bytes, bool]]:
    if script := getattr(sys.modules.get(package), "__mhbench_source__", None):
        yield script.encode(), True
    for place in map(Path, _places(package)):
        for file in [place] if place.is_file() else sorted(place.rglob("*")):
            # Results and reports that land beside a plugin's code must not look like an edit.
            code = file.suffix in (".py", ".pyx", ".so", ".pyd", ".dll", ".dylib")
            if code and "__pycache__" not in file.parts and file.is_file():
                yield file.read_bytes(), file.suffix == ".py"


@lru_cache(maxsize=512)
def _imports(source: bytes) -> list[str]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return []
    plain = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    absolute = [node for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    return sorted({*plain, *(node.module or "" for node in absolute)})
