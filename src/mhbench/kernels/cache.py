"""Where compiled kernels are cached.

numba notices a change only in a kernel's own file, so the folder is named after the sources
of everything that the kernel's module imports from its own package and from mhbench.
"""

import getpass
import hashlib
import os
import re
import sys
import tempfile
from functools import cache
from pathlib import Path

import platformdirs


@cache
def cache_folder(module: str) -> Path | None:
    """The folder for `module`'s kernels, or None if they cannot be cached."""
    sources: dict[str, bytes] = {}
    _collect(module, {module.partition(".")[0], "mhbench"}, sources)
    root = _root()
    if root is None or module not in sources:
        return None
    digest = hashlib.sha256(b"".join(sources[name] for name in sorted(sources)))
    return root / digest.hexdigest()[:16]


def _collect(module: str, packages: set[str], sources: dict[str, bytes]) -> None:
    loaded = sys.modules.get(module)
    file = getattr(loaded, "__file__", None)
    if module in sources or file is None or not os.path.isfile(file):
        return
    sources[module] = Path(file).read_bytes()
    text = sources[module].decode(errors="replace")
    names = re.findall(r"^(?:from|import) ([\w.]+)", text, re.M)
    names += [value.__name__ for value in vars(loaded).values() if isinstance(value, type(sys))]
    for name in names:
        if name.startswith("."):
            dots = len(name) - len(name.lstrip("."))
            parent = str(getattr(loaded, "__package__", "")).rsplit(".", dots - 1)[0]
            name = f"{parent}.{name[dots:]}".rstrip(".")
        if name.partition(".")[0] in packages and name != "mhbench":
            _collect(name, packages, sources)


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
