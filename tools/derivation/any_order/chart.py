"""Conversion of SymPy expressions to tensors and expansions."""

from __future__ import annotations

from functools import cache, partial, reduce
from itertools import accumulate, product
from operator import mul
from typing import NamedTuple

import sympy
from sympy import Expr, Symbol
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from .expansion import Expansion, leibniz
from .scalar import Scalar
from .tensor import Index, Tensor, total


class Chart(NamedTuple):
    """Two coordinates of the time-radius plane, the second growing outwards, and the two angles."""

    time: Symbol
    radius: Symbol
    theta: Symbol
    phi: Symbol

    def scalar(self, expression: Expr) -> Scalar:
        """Convert an expression, with its angles in sin(theta), cos(theta) and exp(I phi)."""
        if expression.has(sympy.Float):
            raise ValueError("the arithmetic is exact: write floating-point numbers as Rational")
        if expression.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
            raise ValueError("a component, or a factor in it, is singular on the background")
        explicit = expression.replace(sympy.Ynm, lambda *args: sympy.Ynm(*args).expand(func=True))
        angular = (f for f in explicit.atoms(TrigonometricFunction) if f.has(self.theta, self.phi))
        return Scalar.of(explicit.xreplace({f: self._standard(f) for f in angular}))

    def tensor(self, variance: str, components: object) -> Tensor:
        """Convert an expression, list or matrix. ``variance`` is as in ``Tensor``."""
        entries = self._entries(variance, components).items()
        return Tensor(self, variance, ((index, self.scalar(value)) for index, value in entries))

    def expand(self, variance: str, family: object, parameter: Symbol, order: int) -> Expansion:
        """Expand a family of tensors about ``parameter = 0``, through the given order."""
        if order < 0:
            raise ValueError(f"the order must not be negative, but is {order}")

        @cache
        def expanded(value: Expr) -> Expansion:  # SymPy differentiates long products slowly
            if value.is_Add:
                return [total(terms) for terms in zip(*map(expanded, value.args), strict=True)]
            if value.is_Mul:
                return reduce(partial(leibniz, mul), map(expanded, value.args))
            derivatives = accumulate([parameter] * order, sympy.diff, initial=value)
            return [self.tensor("", x.subs(parameter, 0)) for x in derivatives]

        entries = self._entries(variance, family).items()
        return [
            Tensor(self, variance, ((index, expanded(value)[n][()]) for index, value in entries))
            for n in range(order + 1)
        ]

    def _entries(self, variance: str, components: object) -> dict[Index, Expr]:
        if set(variance) - {"u", "d"}:
            raise ValueError(f"the variance must consist of 'u' and 'd', but is {variance!r}")
        indices = list(product(range(len(self)), repeat=len(variance)))
        values = sympy.flatten([components])
        if len(values) != len(indices):
            raise ValueError(f"{variance!r} needs {len(indices)} components, not {len(values)}")
        return dict(zip(indices, map(sympy.sympify, values), strict=True))

    def _standard(self, function: Expr) -> Expr:
        if function.has(self.phi):
            return function.rewrite(sympy.exp).expand()
        return sympy.expand_trig(function.rewrite("sincos"))
