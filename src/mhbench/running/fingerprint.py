"""Digests of content and of code, by which stored runs are told apart."""

import ast
import dataclasses
import hashlib
import importlib.util
import pickle
import sys
import sysconfig
import types
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numba.core.dispatcher import Dispatcher

from mhbench.kernels.reach import names_in, reach

_LIBRARIES = tuple({sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")})
_CLASS_NOISE = {"__dict__", "__weakref__", "__doc__", "__firstlineno__", "__slotnames__"}
_CLASS_NOISE |= {"_abc_impl", "__dataclass_fields__", "__dataclass_params__", "__annotations__"}


def content(*values: Any) -> str:
    """A digest of plain data, arrays and dataclasses, the same in every process."""
    return _Digest(with_code=False).of(values)


def code(*values: Any) -> str:
    """A digest of objects and of the code behind them.

    For an importable class or function that is every file of its package, and of the local
    modules that those import. For one from a script or notebook it is the bytecode, and
    whatever that refers to.
    """
    return _Digest(with_code=True).of(values)


class _Digest:
    def __init__(self, with_code: bool) -> None:
        self._hash = hashlib.sha256()
        self._with_code = with_code
        self._seen: dict[int, Any] = {}
        self._packages: set[str] = set()
        self._modules: set[str] = set()

    def of(self, value: Any) -> str:
        self._add(value)
        return self._hash.hexdigest()[:32]

    def _text(self, *parts: object) -> None:
        self._hash.update(repr(parts).encode(errors="backslashreplace"))

    def _add(self, value: Any) -> None:
        if isinstance(value, np.generic):
            value = value.item()
        if value is None or isinstance(value, str | bytes | int | float | complex | Path):
            self._text(value)
        elif isinstance(value, np.ndarray) and value.dtype != object:
            self._text(value.dtype.str, value.shape)
            self._hash.update(np.ascontiguousarray(value).tobytes())
        elif isinstance(value, tuple):
            self._text("sequence", len(value))
            for item in value:
                self._add(item)
        elif isinstance(value, set | frozenset):
            self._text(sorted(_Digest(self._with_code).of(item) for item in value))
        elif id(value) in self._seen:
            self._text("again")
        else:
            self._seen[id(value)] = value
            self._add_object(value)
            if isinstance(value, list | Mapping):
                del self._seen[id(value)]

    def _add_object(self, value: Any) -> None:
        if hasattr(value, "py_func"):
            self._text(reach(value) if self._with_code else "")
            value = value.py_func
        if isinstance(value, list | np.ndarray):
            self._add(tuple(value))
        elif isinstance(value, Mapping):
            self._add(tuple(sorted(value.items(), key=lambda item: str(item[0]))))
        elif isinstance(value, types.ModuleType):
            self._add_package(value.__name__, only_local=True)
            self._add_kernels(value)
        elif isinstance(value, type | types.FunctionType):
            self._add_definition(value)
        elif isinstance(value, types.CodeType):
            self._add((value.co_code, value.co_names, value.co_consts))
        elif isinstance(value, staticmethod | classmethod | types.MethodType):
            self._add((value.__func__, getattr(value, "__self__", None)))
        elif isinstance(value, property):
            self._add(value.fget)
        elif dataclasses.is_dataclass(value):
            state = {f.name: getattr(value, f.name, None) for f in dataclasses.fields(value)}
            self._add((type(value), state | getattr(value, "__dict__", {})))
        else:
            try:
                self._add(tuple(value.__reduce_ex__(4)[:3]))
            except (TypeError, ValueError, AttributeError, pickle.PicklingError):
                self._add(type(value))

    def _add_definition(self, value: Any) -> None:
        if not self._with_code:
            return
        self._text(value.__qualname__)
        module = sys.modules.get(value.__module__)
        if value.__module__ != "__main__":
            self._add_kernels(module, installed_too=True)
        if hasattr(module, "__mhbench_source__"):
            self._add_source(module.__mhbench_source__.encode())  # type: ignore[union-attr]
        elif value.__module__ != "__main__" and getattr(module, value.__name__, None) is value:
            self._add_package(value.__module__, only_local=False)
        elif isinstance(value, type):
            members = {k: v for k, v in vars(value).items() if k not in _CLASS_NOISE}
            self._add((value.__bases__, members))
        else:
            names = sorted(set(names_in(value.__code__)))
            cells = [_cell(cell) for cell in value.__closure__ or ()]
            used = [value.__globals__.get(name) for name in names]
            self._add((value.__code__, value.__defaults__, value.__kwdefaults__, cells, used))

    def _add_kernels(self, module: Any, installed_too: bool = False) -> None:
        """A kernel may hold constants that no source file shows, such as those read at import."""
        file, name = getattr(module, "__file__", None), getattr(module, "__name__", "")
        if not self._with_code or file is None or name in self._modules:
            return
        if name.partition(".")[0] == "mhbench" or (
            file.startswith(_LIBRARIES) and not installed_too
        ):
            return
        self._modules.add(name)
        for _, value in sorted(vars(module).items()):
            if isinstance(value, type):
                members = [getattr(member, "__func__", member) for member in vars(value).values()]
                self._text([reach(member) for member in members if isinstance(member, Dispatcher)])
            if isinstance(value, Dispatcher):
                self._text(reach(value))
            elif isinstance(value, types.ModuleType):
                self._add_kernels(value)
            elif isinstance(value, type | types.FunctionType):
                self._add_kernels(sys.modules.get(value.__module__))

    def _add_package(self, module: str, only_local: bool) -> None:
        package = module.partition(".")[0]
        if package in self._packages or package in sys.stdlib_module_names:
            return
        try:
            spec = importlib.util.find_spec(package)
        except (ImportError, ValueError):
            return
        found = [] if spec is None else spec.submodule_search_locations or [spec.origin or ""]
        places = [place for place in found if place]
        installed = all(place.startswith(_LIBRARIES) for place in places)
        if installed and package != "mhbench" and (only_local or package in ("numpy", "numba")):
            return
        self._packages.add(package)
        for place in map(Path, places):
            for file in [place] if place.is_file() else sorted(place.rglob("*")):
                if file.is_file() and "__pycache__" not in file.parts and _is_code(file):
                    source = file.read_bytes()
                    self._add_source(source, scan=package != "mhbench" and file.suffix == ".py")

    def _add_source(self, source: bytes, scan: bool = True) -> None:
        self._hash.update(source)
        for name in _imports(source) if scan else ():
            self._add_package(name, only_local=True)


def _is_code(file: Path) -> bool:
    """Results and reports that land beside a plugin's code must not look like an edit."""
    return file.suffix in (".py", ".pyx", ".so", ".pyd", ".dll", ".dylib")


def _cell(cell: types.CellType) -> Any:
    try:
        return cell.cell_contents
    except ValueError:
        return None


@lru_cache(maxsize=512)
def _imports(source: bytes) -> list[str]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return []
    plain = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    absolute = [node for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    return sorted({*plain, *(node.module or "" for node in absolute)})
