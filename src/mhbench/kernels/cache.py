"""Compiled kernels on disk.

numba's own cache notices a change only in a kernel's own file, and keeps an index that two
processes can garble. Here a file is named after all that its kernel reaches and after its own
content, and is never changed. So there is no index, and a damaged file gives itself away.
"""

import contextlib
import getpass
import hashlib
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

import numba
import platformdirs
from numba.core import bytecode, caching, compiler, serialize

# numba tells functions of one name apart by a count from 1. Two versions of a kernel that were
# compiled by different processes, and are loaded by one, must not get the same symbol.
bytecode.FunctionIdentity._unique_ids = itertools.count(secrets.randbits(48))


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """What numba asks for a kernel's machine code. With no `digest`, nothing is kept."""

    def __init__(self, digest: str | None, before_compiling: Callable[[], None]) -> None:
        root = _root()
        self._folder = None if root is None or digest is None else root / digest
        self._before_compiling = before_compiling

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        pattern = f"{_prefix(signature, context.codegen())}-*.nbc"
        for file in sorted(self._folder.glob(pattern)) if self._folder else ():
            with contextlib.suppress(Exception):  # Unpickling can raise anything.
                if not file.stem.endswith(_digest(content := file.read_bytes())):
                    file.unlink()
                    continue
                # Types that differ can print alike, as two named tuples of one name do.
                compiled_for, result = pickle.loads(content)
                if compiled_for == signature:
                    return compiler.CompileResult._rebuild(context, *result)
        self._before_compiling()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if self._folder is None or result.lifted or result.library.has_dynamic_globals:
            return  # It holds addresses in this process, as of a very large global array.
        content = serialize.dumps((signature, result._reduce()))
        file = self._folder / f"{_prefix(signature, result.codegen)}-{_digest(content)}.nbc"
        partial = file.with_suffix(f".{secrets.token_hex(4)}")
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(content)
            partial.replace(file)
        except OSError:  # A full disk costs only a later compilation.
            with contextlib.suppress(OSError):
                partial.unlink()


def _prefix(signature: Any, codegen: Any) -> str:
    settings = numba.__version__, sys.version, numba.config.BOUNDSCHECK, codegen.magic_tuple()
    return _digest(ascii((signature, settings)).encode())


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
