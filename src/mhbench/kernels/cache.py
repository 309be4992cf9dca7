"""Compiled kernels on disk.

numba's own cache notices a change only in a kernel's own file, and keeps an index that two
processes can garble. Here a file is named after all that its kernel reaches and after its own
content, and is never changed. So there is no index, and a damaged file gives itself away.
"""

import contextlib
import getpass
import hashlib
import io
import itertools
import os
import pickle
import secrets
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
import platformdirs
from numba.core import bytecode, caching, compiler, serialize

from mhbench.kernels.reach import reach

# numba tells functions of one name apart by a count from 1. Two versions of a kernel that were
# compiled by different processes, and are loaded by one, must not get the same symbol.
bytecode.FunctionIdentity._unique_ids = itertools.count(secrets.randbits(48))

# On x86, LLVM turns a `max` or a `min` in a loop into a branch. A search keeps changing its data,
# so such branches are mispredicted, and a makespan takes half as long again. The option changes no
# result. It holds for the whole process, so users' own compiled loops get it too.
_X86 = llvmlite.binding.get_process_triple().startswith("x86_64")
_LLVM_OPTIONS = ("-x86-cmov-converter=false",) if _X86 else ()
for _option in _LLVM_OPTIONS:
    llvmlite.binding.set_option("mhbench", _option)


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """What numba asks for a kernel's machine code. With no `digest`, nothing is kept."""

    def __init__(self, digest: str | None, before_compiling: Callable[[], None]) -> None:
        root = _root()
        self._folder = None if root is None or digest is None else root / digest
        self._before_compiling = before_compiling

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        prefix = _prefix(signature, context.codegen())
        for file in sorted(self._folder.glob(f"{prefix}-*.nbc")) if self._folder and prefix else ():
            with contextlib.suppress(Exception):  # Unpickling can raise anything.
                if not file.stem.endswith(_digest(content := file.read_bytes())):
                    file.unlink()
                    continue
                # Types that differ can print alike, as two named tuples of one name do.
                compiled_for, result = _Unpickler(content, signature).load()
                if compiled_for == signature:
                    return compiler.CompileResult._rebuild(context, *result)
        self._before_compiling()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if self._folder is None or result.lifted or result.library.has_dynamic_globals:
            return  # It holds addresses in this process, as of a very large global array.
        if not (prefix := _prefix(signature, result.codegen)):
            return
        content = _Pickler(signature).dumps((signature, result._reduce()))
        file = self._folder / f"{prefix}-{_digest(content)}.nbc"
        partial = file.with_suffix(f".{secrets.token_hex(4)}")
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(content)
            partial.replace(file)
        except OSError:  # A full disk costs only a later compilation.
            with contextlib.suppress(OSError):
                partial.unlink()


def functions_in(signature: Any) -> list[Any]:
    """The types of the arguments that are compiled functions, which are compiled into a kernel."""
    return [
        x for x in getattr(signature, "args", signature) if isinstance(x, numba.types.Dispatcher)
    ]


class _Pickler(serialize.NumbaPickler):  # type: ignore[misc]
    """Writes a function's place among the arguments, since it is another object in each process."""

    def __init__(self, signature: Any) -> None:
        self._file, self._functions = io.BytesIO(), functions_in(signature)
        super().__init__(self._file, protocol=4)

    def persistent_id(self, value: Any) -> int | None:
        passed = isinstance(value, numba.types.Dispatcher) and value in self._functions
        return self._functions.index(value) if passed else None

    def dumps(self, value: Any) -> bytes:
        self.dump(value)
        return self._file.getvalue()


class _Unpickler(pickle.Unpickler):
    def __init__(self, content: bytes, signature: Any) -> None:
        super().__init__(io.BytesIO(content))
        self._functions = functions_in(signature)

    def persistent_load(self, place: int) -> Any:
        return self._functions[place]


def _prefix(signature: Any, codegen: Any) -> str | None:
    """None if a function that is passed in cannot be shown to be unchanged."""
    passed = {x: reach(x.dispatcher, located=True) for x in functions_in(signature)}
    if None in passed.values():
        return None
    signature = tuple(passed.get(x, x) for x in signature) if passed else signature
    settings = numba.__version__, sys.version, numba.config.BOUNDSCHECK, codegen.magic_tuple()
    return _digest(ascii((signature, settings, _LLVM_OPTIONS)).encode())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]


@cache
def _root() -> Path | None:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    usual = Path(chosen) / "mhbench" if chosen else platformdirs.user_cache_path("mhbench")
    try:
        user = str(os.getuid()) if hasattr(os, "getuid") else getpass.getuser()
        spare = [Path(tempfile.gettempdir()) / f"mhbench-cache-{user}"]
    except OSError:
        spare = []
    for folder in (usual, *spare):
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            # Cached kernels are code: never load them from a shared folder of someone else's.
            if folder is usual or not hasattr(os, "getuid") or folder.lstat().st_uid == os.getuid():
                return folder
        except OSError:
            continue
    return None
