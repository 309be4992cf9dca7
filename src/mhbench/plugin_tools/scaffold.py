"""Writes a new plugin package."""

import re
from pathlib import Path
from string import Template

from mhbench.core import registry
from mhbench.core.errors import InputError
from mhbench.reading.files import write_file

_TEMPLATES = Path(__file__).parent / "templates"


def scaffold(folder: Path, kind: str) -> Path:
    """Write a package that registers an algorithm or a problem named after `folder`."""
    name = folder.name
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name):
        raise InputError(f"{name!r} is no plugin name: use a letter, then letters, digits, - or _")
    for taken in filter(None, (registry.entries(each).get(name) for each in registry.KINDS)):
        raise InputError(f"the name is in use: {taken}")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} already exists; choose another name")
    module = "mhbench_" + name.lower().replace("-", "_")
    title = "".join(word.capitalize() for word in re.split("[-_]", name)) + kind.capitalize()
    points = f'[project.entry-points."mhbench.{kind}s"]\n{name} = "{module}:{title}"'
    if kind == "problem":
        points += f'\n\n[project.entry-points."mhbench.suites"]\n{name}-small = "{module}:small"'
    values = {"name": name, "module": module, "title": title, "entry_points": points}
    files = {
        "pyproject.toml": "pyproject.toml.in",
        f"src/{module}/__init__.py": f"{kind}.py.in",
        f"tests/test_{module}.py": "test.py.in",
    }
    for target, source in files.items():
        write_file(folder / target, Template((_TEMPLATES / source).read_text()).substitute(values))
    return folder
