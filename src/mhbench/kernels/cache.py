"""Where compiled kernels are cached.

numba notices a change only in a kernel's own file, so the folder is named after all the code and
constants that the kernel reaches.
"""

import getpass
import os
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs

from mhbench.kernels.reach import reach


def cache_folder(function: Any) -> Path | None:
    """The folder for this kernel, or None if it cannot be cached."""
    root = _root()
    if root is None or not os.path.isfile(function.__code__.co_filename):
        return None
    return root / reach(function, located=True)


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
