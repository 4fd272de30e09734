"""Exact functions of the coordinates, with fast products and derivatives.

A function is a sum of rational multiples of products of powers of atoms. An atom is whatever cannot
be multiplied out: a symbol, ``sin(theta)``, an undefined function or its derivative, a sum under a
root or in a denominator. Unlike the generators of a SymPy ring, atoms need not be known in advance.

The only relations used between atoms are ``I**2 = -1``, ``cos**2 = 1 - sin**2`` and those of roots
of integers. So a function that has terms may still be zero, which ``vanishes`` detects.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from math import prod
from typing import TypeAlias

import sympy
from sympy import Expr, Symbol

Rational: TypeAlias = int | Fraction
Monomial: TypeAlias = frozenset[tuple[Expr, Rational]]  # atoms with their exponents
Term: TypeAlias = tuple[Monomial, Rational]


class Scalar:
    """A sum of terms. Immutable."""

    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[Term] = ()) -> None:
        """Add up the given terms."""
        sums: dict[Monomial, Rational] = {}
        for monomial, coefficient in terms:
            sums[monomial] = sums[monomial] + coefficient if monomial in sums else coefficient
        self.terms = {monomial: value for monomial, value in sums.items() if value}

    @staticmethod
    def of(expression: Expr) -> Scalar:
        """Multiply out a SymPy expression."""
        if expression.is_Rational:
            return Scalar([(frozenset(), _rational(expression))])
        if expression.is_Add:
            return Scalar.sum(map(Scalar.of, expression.args))
        if expression.is_Mul:
            return prod(map(Scalar.of, expression.args), start=ONE)
        base, exponent = expression.as_base_exp()
        if exponent.is_Integer and exponent > 1:
            return prod([Scalar.of(base)] * int(exponent), start=ONE)
        if expression is sympy.I:
            return _power(expression, 1)
        if exponent.is_Rational and base.is_Integer:
            primes = sympy.factorint(base, multiple=True)
            return prod((_power(sympy.Integer(p), _rational(exponent)) for p in primes), start=ONE)
        if exponent.is_Rational:
            return _power(base, _rational(exponent))
        multiple, rest = exponent.as_coeff_Mul()
        if multiple.is_Integer:  # exp(2 I phi) is a power of exp(I phi)
            return _power(base**rest, int(multiple))
        return _power(expression, 1)

    @staticmethod
    def sum(parts: Iterable[Scalar]) -> Scalar:
        """Add up many functions."""
        return Scalar(term for part in parts for term in part.terms.items())

    def to_sympy(self) -> Expr:
        """Return the function, with the terms that share denominators combined and factored."""
        sums = {atom for monomial in self.terms for atom, _ in monomial if atom.is_Add}
        groups = self.collect(lambda atom: not any(x.has(atom) for x in sums))
        terms = (
            _expression([(monomial, 1)]) * sympy.factor(_expression(part.terms.items()))
            for monomial, part in groups.items()
            if not part.vanishes()
        )
        return sympy.factor_terms(sympy.Add(*terms))

    def vanishes(self) -> bool:
        """Whether the function is zero, even if its terms cancel only over a common denominator."""
        sums = (x for key in self.terms for x, k in key if x.is_Add and not 0 < k < 1)
        atom = next(sums, None)
        if atom is None:
            return not self.terms
        parts = {dict(key).get(atom, 0): x for key, x in self.collect(lambda x: x == atom).items()}
        lowest, value = min(parts) // 1, Scalar.of(atom)
        numerator = (
            prod([value] * (k // 1 - lowest), start=part * _power(atom, k % 1))
            for k, part in parts.items()
        )
        return Scalar.sum(numerator).vanishes()

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __repr__(self) -> str:
        return str(self.to_sympy())

    def __add__(self, other: Scalar) -> Scalar:
        return Scalar.sum((self, other))

    def __neg__(self) -> Scalar:
        return self * -1

    def __sub__(self, other: Scalar) -> Scalar:
        return self + -other

    def __mul__(self, other: Scalar | Rational) -> Scalar:
        if not isinstance(other, Scalar):
            return Scalar((monomial, value * other) for monomial, value in self.terms.items())
        return Scalar(
            term
            for left, p in self.terms.items()
            for right, q in other.terms.items()
            for term in _product(left, right, p * q)
        )

    def __truediv__(self, divisor: Rational) -> Scalar:
        return self * Fraction(1, divisor)

    def diff(self, variable: Symbol) -> Scalar:
        """Return a partial derivative."""
        return Scalar(
            term
            for monomial, p in self.terms.items()
            for atom, exponent in monomial
            for rate, q in _logarithmic_derivative(atom, variable).terms.items()
            for term in _product(monomial, rate, p * q * exponent)
        )

    def collect(self, wanted: Callable[[Expr], bool]) -> dict[Monomial, Scalar]:
        """Return the coefficient of each monomial in the wanted atoms."""
        groups: dict[Monomial, list[Term]] = {}
        for monomial, coefficient in self.terms.items():
            key = frozenset(factor for factor in monomial if wanted(factor[0]))
            groups.setdefault(key, []).append((monomial - key, coefficient))
        return {key: Scalar(terms) for key, terms in groups.items()}


ONE = Scalar([(frozenset(), 1)])


def _rational(number: Expr) -> Rational:
    return int(number) if number.is_Integer else Fraction(number.p, number.q)


def _power(atom: Expr, exponent: Rational) -> Scalar:
    return Scalar([(frozenset([(atom, exponent)]), 1)]) if exponent else ONE


def _expression(terms: Iterable[Term]) -> Expr:
    return sympy.Add(*(sympy.Mul(c, *(atom**k for atom, k in key)) for key, c in terms))


@cache
def _logarithmic_derivative(atom: Expr, variable: Symbol) -> Scalar:
    return Scalar.of(atom.diff(variable)) * _power(atom, -1)


@cache
def _relation(atom: Expr) -> tuple[int, Scalar] | None:
    """Return the lowest power of an atom that is eliminated, and its value."""
    if atom is sympy.I:
        return 2, -ONE
    if isinstance(atom, sympy.cos):
        return 2, ONE - _power(sympy.sin(*atom.args), 2)
    return (1, ONE * int(atom)) if atom.is_Integer else None


def _product(left: Monomial, right: Monomial, coefficient: Rational) -> Iterable[Term]:
    """Multiply two monomials, using the relations between atoms."""
    exponents = dict(left)
    values = []
    for atom, exponent in right:
        total = exponents.pop(atom, 0) + exponent
        if total >= 1 and (relation := _relation(atom)) and total >= relation[0]:
            total -= relation[0]
            values.append(relation[1])
        if total:
            exponents[atom] = total
    term = frozenset(exponents.items()), coefficient
    return prod(values, start=Scalar([term])).terms.items() if values else [term]
