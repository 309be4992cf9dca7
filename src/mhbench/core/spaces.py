"""The shapes that an encoded problem's solutions can have."""

from dataclasses import dataclass

from mhbench.core.errors import InputError, whole_number


@dataclass(frozen=True)
class Permutation:
    """`x` holds 0 to n - 1, each once or, with `repeats`, each that many times."""

    n: int
    repeats: int = 1

    def __post_init__(self) -> None:
        whole_number("a Permutation's n", self.n, 1)
        whole_number("a Permutation's repeats", self.repeats, 1)


@dataclass(frozen=True)
class Subset:
    """`x` holds n zeros and ones; with a `size`, exactly that many ones."""

    n: int
    size: int | None = None

    def __post_init__(self) -> None:
        whole_number("a Subset's n", self.n, 1)
        if self.size is not None and whole_number("a Subset's size", self.size, 0) > self.n:
            raise InputError(f"a Subset of {self.n} cannot have the size {self.size}")


@dataclass(frozen=True)
class Assignment:
    """`x` holds one of the choices, from 0, for each item."""

    items: int
    choices: int

    def __post_init__(self) -> None:
        whole_number("an Assignment's items", self.items, 1)
        whole_number("an Assignment's choices", self.choices, 1)
