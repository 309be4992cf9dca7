"""Conditions between parameters, such as `low < high` or `a + b <= 1`."""

import ast
import operator
from collections.abc import Collection, Mapping
from typing import Any

from mhbench.core.errors import InputError, unknown

_OPERATORS: dict[type, Any] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
}
_PARTS = (ast.Compare, ast.BinOp, ast.UnaryOp, ast.Name, ast.Constant, ast.Load, *_OPERATORS)


class Constraint:
    def __init__(self, text: Any, names: Collection[str]) -> None:
        self.text = text
        try:
            self._tree = ast.parse(text.strip(), mode="eval").body
        except (AttributeError, SyntaxError, ValueError):
            self._tree = ast.Constant(None)
        nodes = list(ast.walk(self._tree))
        if not isinstance(self._tree, ast.Compare) or not all(isinstance(x, _PARTS) for x in nodes):
            raise InputError(f"write a constraint as `low < high` or `a + b <= 1`, not {text!r}")
        for node in nodes:
            if isinstance(node, ast.Name) and node.id not in names:
                raise InputError(f"constraint {text!r}: {unknown('parameter', node.id, names)}")

    def holds(self, values: Mapping[str, Any]) -> bool:
        try:
            return bool(_value(self._tree, values))
        except ZeroDivisionError:
            return False
        except TypeError as error:
            raise InputError(f"constraint {self.text!r}: {error}") from None


def _value(node: Any, values: Mapping[str, Any]) -> Any:
    if isinstance(node, ast.Name):
        return values[node.id]
    if isinstance(node, ast.Constant):
        return node.value
    if isinstance(node, ast.UnaryOp):
        return -_value(node.operand, values)
    if isinstance(node, ast.BinOp):
        return _OPERATORS[type(node.op)](_value(node.left, values), _value(node.right, values))
    terms = [_value(term, values) for term in (node.left, *node.comparators)]
    return all(_OPERATORS[type(op)](*terms[k : k + 2]) for k, op in enumerate(node.ops))
