"""Tensor fields as components in a coordinate basis. A scalar field has no indices."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

import sympy
from sympy import Expr, Matrix, Symbol

from .scalar import Rational, Scalar

Index: TypeAlias = tuple[int, ...]


class Tensor:
    """A tensor field, whose ``variance`` has a "u" for each upper and a "d" for each lower index.

    ``*`` is the tensor product, and ``@`` contracts the two adjacent indices. Immutable.
    """

    def __init__(
        self, coordinates: tuple[Symbol, ...], variance: str, parts: Iterable[tuple[Index, Scalar]]
    ) -> None:
        """Add up the contributions to each component."""
        self.coordinates, self.variance = coordinates, variance
        groups: dict[Index, list[Scalar]] = {}
        for index, part in parts:
            groups.setdefault(index, []).append(part)
        sums = ((index, Scalar.sum(group)) for index, group in groups.items())
        self.components = {index: value for index, value in sums if value}

    def like(self, parts: Iterable[tuple[Index, Scalar]] = ()) -> Tensor:
        """Return a tensor of the same type with other components, by default zero."""
        return Tensor(self.coordinates, self.variance, parts)

    def require(self, variance: str, role: str) -> None:
        """Refuse a tensor whose indices are not the given ones."""
        if self.variance != variance:
            raise ValueError(f"{role} must have the indices {variance!r}, not {self.variance!r}")

    def to_sympy(self) -> Expr | Matrix:
        """Return an expression, a column or a square matrix, for a rank of 0, 1 or 2."""
        size, rank = len(self.coordinates), len(self.variance)
        if rank == 0:
            return self[()].to_sympy()
        return Matrix(size, size ** (rank - 1), lambda *index: self[index[:rank]].to_sympy())

    def __repr__(self) -> str:
        return f"Tensor({self.variance!r}, {self.components})"

    def __getitem__(self, index: Index | int) -> Scalar:
        return self.components.get(index if isinstance(index, tuple) else (index,), Scalar())

    def __add__(self, other: Tensor) -> Tensor:
        other.require(self.variance, "each term of the sum")
        return self.like([*self.components.items(), *other.components.items()])

    def __sub__(self, other: Tensor) -> Tensor:
        return self + other * -1

    def __mul__(self, other: Tensor | Scalar | Rational) -> Tensor:
        own = self.components.items()
        if not isinstance(other, Tensor):
            return self.like((index, value * other) for index, value in own)
        parts = ((i + j, p * q) for i, p in own for j, q in other.components.items())
        return Tensor(self.coordinates, self.variance + other.variance, parts)

    def __matmul__(self, other: Tensor) -> Tensor:
        if {self.variance[-1:], other.variance[:1]} != {"u", "d"}:
            raise ValueError(
                f"cannot contract the indices {self.variance!r} and {other.variance!r}"
            )
        parts = (
            (i[:-1] + j[1:], p * q)
            for i, p in self.components.items()
            for j, q in other.components.items()
            if i[-1] == j[0]
        )
        return Tensor(self.coordinates, self.variance[:-1] + other.variance[1:], parts)

    def partial(self) -> Tensor:
        """Return the partial derivatives of the components; the new index comes first."""
        parts = (
            ((c, *index), value.diff(coordinate))
            for index, value in self.components.items()
            for c, coordinate in enumerate(self.coordinates)
        )
        return Tensor(self.coordinates, "d" + self.variance, parts)

    def lie(self, vector: Tensor) -> Tensor:
        """Return the Lie derivative along a vector."""
        parts = list((vector @ self.partial()).components.items())
        for (lower, upper), slope in vector.partial().components.items():
            for k, position in enumerate(self.variance):
                old, new, rate = (
                    (upper, lower, slope) if position == "d" else (lower, upper, -slope)
                )
                parts += [
                    ((*index[:k], new, *index[k + 1 :]), value * rate)
                    for index, value in self.components.items()
                    if index[k] == old
                ]
        return self.like(parts)

    def inverse(self) -> Tensor:
        """Return the inverse of a metric."""
        self.require("dd", "the metric")
        matrix = self.to_sympy().inv(method="ADJ").applyfunc(sympy.factor)
        parts = ((index, Scalar.of(value)) for index, value in matrix.todok().items())
        return Tensor(self.coordinates, "uu", parts)


def total(terms: Iterable[Tensor]) -> Tensor:
    """Add up one or more tensors."""
    first, *others = terms
    return sum(others, first)
