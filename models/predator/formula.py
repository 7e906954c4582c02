"""A law of force that the user types as a formula in r. It is parsed into a tree, and never executed."""

import ast
import math
import re
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ..core.errors import InputError, unknown
from ..core.frame import Array

NEAREST, FARTHEST, NODES = 1e-6, 1e4, 4096
MAX_LENGTH, MAX_DEPTH = 200, 30
Law = Callable[[Array], Array]
_OPERATORS = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
}
_FUNCTIONS = {
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "tanh": np.tanh,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
}
_CONSTANTS = {"pi": math.pi, "e": math.e}
_TYPED = str.maketrans(
    {"^": "**", "²": "**2", "³": "**3", "−": "-", "×": "*", "·": "*", "π": "pi", "\u00a0": " "}
)
_NODES = np.geomspace(NEAREST, FARTHEST, NODES)


@lru_cache(maxsize=32)
def parsed(text: str) -> Law:
    """The law, with r held within the range in which it was found to be finite."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"a formula may have at most {MAX_LENGTH} characters")
    plain = text.translate(_TYPED).strip().lower()
    if stray := re.search(r"[^a-z0-9 .,()*/+-]", plain):
        raise InputError(f"{stray[0]!r} has no meaning in a formula")
    try:
        if re.search(r"(?<![\d.])0[box]|[\d.](?!e[-+]?\d)[a-z]", plain):
            raise SyntaxError
        tree = _built(ast.parse(plain, mode="eval").body, 0)
    except SyntaxError:
        raise InputError(
            f"'{text}' is no formula; write it like 1/r - 2*r^1.5, with each * and each bracket"
        ) from None

    def law(r: Array) -> Array:
        with np.errstate(all="ignore"):
            return tree(np.clip(r, NEAREST, FARTHEST)) + np.zeros_like(r)

    if (bad := ~(np.abs(law(_NODES)) < 1e200)).any():
        raise InputError(
            f"'{text}' is not finite at r = {_NODES[bad.argmax()]:.3g}; it must be, from 1e-6 to 1e4"
        )
    return law


def _built(node: ast.expr, depth: int) -> Law:
    if depth > MAX_DEPTH:
        raise InputError(f"a formula may be nested at most {MAX_DEPTH} deep")
    match node:
        case ast.Name(id="r"):
            return lambda r: r
        case ast.Name(id=name) if name not in _CONSTANTS:
            raise unknown("symbol", name, ["r", *_CONSTANTS])
        case ast.Name(id=name):
            return lambda _: np.array(_CONSTANTS[name])
        case ast.Constant(value=int() | float() as value):
            return lambda _: np.array(float(value))
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            function, parts = np.negative if isinstance(sign, ast.USub) else np.positive, [operand]
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            function, parts = _OPERATORS[type(operator)], [left, right]
        case ast.Call(func=ast.Name(id=name), args=parts, keywords=[]) if name != "r":
            if name not in _FUNCTIONS:
                raise unknown("function", name, _FUNCTIONS)
            if len(parts) != (function := _FUNCTIONS[name]).nin:
                raise InputError(f"{name} takes {('one value', 'two values')[function.nin - 1]}")
        case _:
            raise SyntaxError
    branches = [_built(part, depth + 1) for part in parts]
    return lambda r: function(*(branch(r) for branch in branches))


def with_slope(text: str, r: Array) -> tuple[Array, Array]:
    law = parsed(text)
    return law(r), (law(r * (1 + 1e-5)) - law(r * (1 - 1e-5))) / (2e-5 * r)


@lru_cache(maxsize=8)
def table(text: str) -> Array:
    """A cubic spline of the law, (NODES - 1, 4), over nodes that are even in log r. Highest powers come first."""
    from scipy.interpolate import CubicSpline

    return np.ascontiguousarray(CubicSpline(np.arange(NODES), parsed(text)(_NODES)).c.T)
