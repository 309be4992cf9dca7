"""Copies of an instance, so that no run can change what another run, or the referee, sees."""

import io
import pickle
from collections.abc import Callable
from typing import Any

import cloudpickle
import numpy as np

from mhbench.core import overflow


class Copies:
    """They share the instance's classes, and its arrays as read-only views.

    An instance that cannot be pickled, such as a simulator's handle, is shared whole.
    """

    def __init__(self, instance: Any) -> None:
        self._instance = instance
        self._shared: list[Any] = []
        self._pickled: bytes | None = None
        try:
            _Pickler(file := io.BytesIO(), self._shared).dump(instance)
            self._pickled = file.getvalue()
            self.make()
        except Exception:  # Pickling runs the instance's own code, which may raise anything.
            self._pickled, self._shared = None, []
        self.has_integers = any(map(overflow.is_integer_array, self._shared))

    def make(self, on_array: Callable[[Any], Any] = lambda array: array) -> Any:
        if self._pickled is None:
            return self._instance
        shared = [on_array(x.view()) if type(x) is np.ndarray else x for x in self._shared]
        return _Unpickler(io.BytesIO(self._pickled), shared).load()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, shared: list[Any]) -> None:
        super().__init__(file, protocol=5)
        self._shared = shared
        self._places: dict[int, tuple[int, Any]] = {}

    def persistent_id(self, value: Any) -> int | None:
        # A class that went by value would come back with its methods' globals frozen.
        array = type(value) is np.ndarray and not value.dtype.hasobject
        if not (array or isinstance(value, type)):
            return None
        if id(value) not in self._places:
            self._places[id(value)] = len(self._shared), value
            self._shared.append(_read_only(value) if array else value)
        return self._places[id(value)][0]


class _Unpickler(pickle.Unpickler):
    def __init__(self, file: io.BytesIO, shared: list[Any]) -> None:
        super().__init__(file)
        self._shared = shared

    def persistent_load(self, place: int) -> Any:
        return self._shared[place]


def _read_only(array: Any) -> Any:
    """A view through a read-only buffer, which no flag can make writable again."""
    if array.flags.f_contiguous and not array.flags.c_contiguous:
        return _read_only(array.T).T
    memory = np.ascontiguousarray(array).reshape(-1).view(np.uint8).data.toreadonly()
    return np.ndarray(array.shape, array.dtype, memory)
