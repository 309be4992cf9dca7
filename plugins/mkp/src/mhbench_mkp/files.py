"""Reads OR-Library's files, and recognises the public instances by their numbers."""

import csv
import gzip
import hashlib
from pathlib import Path
from typing import Any

import numpy as np

import mhbench


def numbers_in(path: Path) -> Any:
    data = path.read_bytes()
    data = gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data
    wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    words = data.decode("utf-16" if wide else "utf-8-sig", "replace").rstrip("\0\x1a").split()
    try:
        numbers = np.array(words, dtype=float)
    except ValueError as error:
        raise mhbench.InputError(f"{path} must hold only numbers: {error}") from None
    if not len(numbers) or not np.isfinite(numbers).all() or numbers[0] < 1 or numbers[0] % 1:
        raise mhbench.InputError(f"{path} must start with a count, and hold finite numbers")
    return numbers


def digest(*arrays: Any) -> str:
    return hashlib.sha256(b"".join(np.asarray(x, "<f8").tobytes() for x in arrays)).hexdigest()[:16]


def known(name: str, instance: Any) -> mhbench.Case:
    """The case, with its reference value if it is a public instance."""
    own = digest(*instance)
    with Path(__file__).with_name("references.csv").open(encoding="utf-8") as file:
        row = next((row for row in csv.DictReader(file) if row["digest"] == own), None)
    if row is None:
        return mhbench.Case(name, instance)
    value, proven = float(row["value"]), row["status"] == "optimal"
    bound = float(row["lower_bound"]) if row["lower_bound"] else None
    reference = mhbench.Reference(value, proven=proven, source=row["source"], lower_bound=bound)
    return mhbench.Case(name, instance, reference=reference, notes=[f"recognised as {row['file']}"])
