"""Teaches numba ordinary NumPy that it lacks: products of arrays of any types, and `float(True)`.

Its own products take only floats of one type.
"""

import operator
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload
from numba.np.numpy_support import as_dtype

# Sums may be taken in any order, as NumPy's are, which lets them run several at once.
_OPTIONS = {"fastmath": {"reassoc"}, "_nrt": True}
_MISMATCH = "the shapes in a product of arrays do not match"


def _product(a: Any, b: Any) -> Any:
    """The implementation for these types, or None where numba has its own or there is none."""
    if not all(isinstance(x, types.Array) and x.ndim in (1, 2) for x in (a, b)):
        return None
    if not all(isinstance(x.dtype, types.Number | types.Boolean) for x in (a, b)):
        return None
    if a.dtype == b.dtype and isinstance(a.dtype, types.Float | types.Complex):
        return None
    kind = np.result_type(as_dtype(a.dtype), as_dtype(b.dtype)).type

    def vector_vector(a: Any, b: Any) -> Any:
        if len(a) != len(b):
            raise ValueError(_MISMATCH)
        total = kind(0)
        for k in range(len(a)):
            total = kind(total + kind(a[k]) * kind(b[k]))
        return total

    def vector_matrix(a: Any, b: Any) -> Any:
        if len(a) != len(b):
            raise ValueError(_MISMATCH)
        result = np.zeros(b.shape[1], kind)
        for k in range(len(a)):
            factor, row = kind(a[k]), b[k]
            for column in range(len(row)):
                result[column] += factor * kind(row[column])
        return result

    def matrix_vector(a: Any, b: Any) -> Any:
        result, converted = np.empty(len(a), kind), b.astype(kind)
        for row in range(len(a)):
            result[row] = a[row] @ converted
        return result

    def matrix_matrix(a: Any, b: Any) -> Any:
        result = np.empty((len(a), b.shape[1]), kind)
        for row in range(len(a)):
            result[row] = a[row] @ b
        return result

    return [[vector_vector, vector_matrix], [matrix_vector, matrix_matrix]][a.ndim - 1][b.ndim - 1]


def _by_operator(a: Any, b: Any) -> Any:
    both = all(isinstance(x, types.Array) and x.ndim in (1, 2) for x in (a, b))
    return (lambda a, b: a @ b) if both else None


def _truth_as_float(truth: Any) -> Any:
    return (lambda truth: 1.0 if truth else 0.0) if isinstance(truth, types.Boolean) else None


overload(float, strict=False)(_truth_as_float)
overload(operator.matmul, jit_options=_OPTIONS, strict=False)(_product)
overload(np.dot, jit_options=_OPTIONS, strict=False)(_product)
overload(np.matmul, jit_options=_OPTIONS, strict=False)(_by_operator)
