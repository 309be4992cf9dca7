"""Says where a problem's function cannot be compiled, and what to write instead."""

import linecache
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from mhbench.kernels.reach import globals_of, users_functions
from mhbench.problems.encoded.records import compilable, members

_REMEDIES = (
    (r"\bnp\.ix_\b", "write a[np.ix_(r, c)] as a[r][:, c]"),
    (
        r"\b(min|max|mean|std|var|norm|any|all|prod|cumsum|sort)\b.*\baxis\s*=",
        "loop over the rows in place of axis=",
    ),
    (
        r"astype\((bool|int|float)\)|dtype\s*=\s*(bool|int|float)\b",
        "write the type as np.bool_, np.int64 or np.float64",
    ),
    (
        r"\w\((?!\s*\[)[^\[]*(\[[^\]]*\][^\[]*)*\bfor\b",
        "put [ ] round the generator, or write a loop",
    ),
    (r"(?<![\w.])(any|all)\(", "write np.any or np.all"),
    (r"\blinalg\.", "give it floats, with .astype(np.float64)"),
    (r"\bnp\.clip\(", "clip a single number with min and max"),
    (r"\b(einsum|inner|tensordot)\b", "write it with @, or as a loop"),
    (r"\.accumulate\b|\.reduce(at)?\b|\.at\(", "write it as a loop"),
    (r"^\s*(import|from)\b", "import at the top of the file"),
)
_OTHERWISE = "write that line with loops, arrays and numbers alone"


def why_not_compiled(error: Exception, functions: Iterable[Any], instance: Any) -> str:
    """numba gives nothing but its message to go by."""
    message = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    own = users_functions(tuple(functions))
    for function, number in _places(message, own):
        file = function.__code__.co_filename
        line = linecache.getline(file, number, function.__globals__).strip()
        place = f"line {number} of {os.path.basename(file)}" + f", `{line[:100]}`" * bool(line)
        return f"numba cannot compile {place}; {_remedy(line, function, instance)}"
    names = " or ".join(function.__name__ for function in own[:4])
    said = (x for x in message.splitlines() if x.strip() and not x.startswith("Failed in"))
    cause = next(said, type(error).__name__)[:120]
    return f"numba cannot compile {names} ({cause}); use loops, arrays and numbers alone"


def _places(message: str, functions: list[Any]) -> Iterator[tuple[Any, int]]:
    """The users' lines that the message mentions. The innermost comes first."""
    found = re.findall(
        r'File "(.+?)", line (\d+)| at (.+?) \((\d+)(?::\d+)?\)|from (.+?) \((\d+)', message
    )
    for file, number in (filter(None, groups) for groups in found):
        for function in functions:
            code = function.__code__
            lines = {line for _, _, line in code.co_lines()}
            if (
                os.path.basename(file) == os.path.basename(code.co_filename)
                and int(number) in lines
            ):
                yield function, int(number)


def _remedy(line: str, function: Any, instance: Any) -> str:
    line = re.sub(r"(def \w+\(.*?\)|lambda\b.*?):", "", line)  # Naming an argument is not using it.
    words = set(re.findall(r"\w+", line))
    for name, part in _left_out(instance):
        if name in words or (not words.isdisjoint(function.__code__.co_varnames[1:2]) and not name):
            whose = f"the instance's {name}" if name else "the instance"
            wanted = "" if name else ", or a dictionary or a named tuple of arrays and numbers"
            return f"{whose} is a {type(part).__name__}: make it a NumPy array of numbers{wanted}"
    for name, value in globals_of(function).items():
        if name in words and isinstance(value, list | dict | set):
            return (
                f"the global {name} is a {type(value).__name__}: make it an array, and only read it"
            )
    methods = re.findall(r"(\w+)\.(?:get|keys|values|items)\(", line)
    if isinstance(instance, Mapping) and set(methods) & set(function.__code__.co_varnames[:2]):
        return 'read the instance by keys that are spelt out, as in instance["demand"]'
    return next((remedy for sign, remedy in _REMEDIES if re.search(sign, line)), _OTHERWISE)


def _left_out(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """The parts of an instance that compiled code does not get."""
    if named := members(value):
        for key, part in named.items():
            yield from _left_out(part, key)
    elif compilable(value) is None:
        yield name, value
