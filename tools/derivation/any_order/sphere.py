"""Decomposition of fields on the unit sphere in scalar, vector and tensor harmonics.

``Y_lm`` is orthonormal, with the Condon-Shortley phase. ``Z_a`` is its gradient and
``X_a = (Z_phi / sin(theta), -sin(theta) Z_theta)``. ``Z_ab`` and ``X_ab`` are the symmetric
trace-free parts of their gradients. Vectors and tensors are described by a polar and an axial
potential: the scalars whose coefficients of ``Y_lm`` are the field's coefficients of Z and of X.

Fields must be finite sums of harmonics, which makes the decomposition exact and free of integrals.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import sympy
from sympy import Expr

from .chart import Chart
from .scalar import Scalar

Multipole: TypeAlias = tuple[int, int]  # l and m
Pair: TypeAlias = tuple[Scalar, Scalar]

_NOT_SMOOTH = "the perturbation is not a finite sum of spherical harmonics"


class Sphere:
    """The unit sphere of a chart. Components are those of the coordinate basis, indices down."""

    def __init__(self, chart: Chart) -> None:
        """Use the chart's angles."""
        self._theta, self._phi = chart.theta, chart.phi
        self._atoms = sympy.sin(self._theta), sympy.cos(self._theta), sympy.exp(sympy.I * self._phi)
        self._sin, self._csc = Scalar.of(self._atoms[0]), Scalar.of(1 / self._atoms[0])
        self._harmonic = cache(self._monic_harmonic)

    def is_angular(self, atom: Expr) -> bool:
        """Whether an expression depends on the angles."""
        return bool(atom.has(self._theta, self._phi))

    def coefficients(self, scalar: Scalar) -> dict[Multipole, Expr]:
        """Return the coefficient of each ``Y_lm`` that a scalar holds."""
        values = {
            key: amplitude.to_sympy() / self._harmonic(*key)[1]
            for key, amplitude in sorted(self._amplitudes(scalar).items())
        }
        return {key: value for key, value in values.items() if value != 0}

    def vector(self, polar: Scalar, axial: Scalar) -> Pair:
        """Return the vector that has the given potentials."""
        return (
            polar.diff(self._theta) + axial.diff(self._phi) * self._csc,
            polar.diff(self._phi) - axial.diff(self._theta) * self._sin,
        )

    def vector_potentials(self, along_theta: Scalar, along_phi: Scalar) -> Pair:
        """Return the potentials of a vector, which have no l = 0 part."""
        sin, csc = self._sin, self._csc
        divergence = (along_theta * sin).diff(self._theta) + along_phi.diff(self._phi) * csc
        curl = along_theta.diff(self._phi) - along_phi.diff(self._theta)
        polar, axial = (self._divide(x * csc, lambda l: -l * (l + 1)) for x in (divergence, curl))
        _require_equal(self.vector(polar, axial), (along_theta, along_phi))
        return polar, axial

    def half_trace(self, theta_theta: Scalar, phi_phi: Scalar) -> Scalar:
        """Return the multiple of the sphere's metric that a tensor holds."""
        return (theta_theta + phi_phi * self._csc * self._csc) / 2

    def tensor_potentials(self, theta_theta: Scalar, theta_phi: Scalar, phi_phi: Scalar) -> Pair:
        """Return the potentials of a symmetric tensor's trace-free part, which have no l < 2."""
        theta, phi, sin, csc = self._theta, self._phi, self._sin, self._csc
        plus = theta_theta - self.half_trace(theta_theta, phi_phi)
        of_divergence = self.vector_potentials(
            ((plus * sin * sin).diff(theta) + theta_phi.diff(phi)) * csc * csc,
            (theta_phi * sin).diff(theta) * csc - plus.diff(phi),
        )
        polar, axial = (self._divide(x * 2, lambda l: 2 - l * (l + 1)) for x in of_divergence)
        _require_equal(self._shear(*self.vector(polar, axial)), (plus * 2, theta_phi * 2))
        return polar, axial

    def _shear(self, along_theta: Scalar, along_phi: Scalar) -> Pair:
        """Return the theta row of twice the symmetric trace-free gradient of a vector."""
        theta, phi, sin, csc = self._theta, self._phi, self._sin, self._csc
        return (
            (along_theta * csc).diff(theta) * sin - along_phi.diff(phi) * csc * csc,
            (along_phi * csc * csc).diff(theta) * sin * sin + along_theta.diff(phi),
        )

    def _divide(self, scalar: Scalar, eigenvalue: Callable[[int], int]) -> Scalar:
        """Invert an operator on the multipoles on which it does not vanish."""
        return Scalar.sum(
            amplitude * self._harmonic(l, m)[0] / eigenvalue(l)
            for (l, m), amplitude in self._amplitudes(scalar).items()
            if eigenvalue(l)
        )

    def _amplitudes(self, scalar: Scalar) -> dict[Multipole, Scalar]:
        """Expand in monic harmonics, by removing the terms of the highest degree in turn."""
        amplitudes = {}
        while parts := self._by_multipole(scalar):
            highest = max(parts)
            amplitudes[highest] = parts[highest]
            scalar -= parts[highest] * self._harmonic(*highest)[0]
        return amplitudes

    def _by_multipole(self, scalar: Scalar) -> dict[Multipole, Scalar]:
        """Label each angular monomial by the harmonic in which it has the highest degree."""
        parts = {}
        for monomial, coefficient in scalar.collect(self.is_angular).items():
            exponents = dict(monomial)
            of_sin, of_cos, m = (exponents.pop(atom, 0) for atom in self._atoms)
            smooth = of_cos in (0, 1) and of_sin >= max(m, -m) and (of_sin - m) % 2 == 0
            if smooth and not exponents:
                parts[int(of_sin + of_cos), int(m)] = coefficient
            elif not coefficient.vanishes():
                raise ValueError(_NOT_SMOOTH)
        return parts

    def _monic_harmonic(self, l: int, m: int) -> tuple[Scalar, Expr]:
        """Return ``Y_lm`` over the coefficient of its highest term, and that coefficient."""
        sin, cos, phase = self._atoms
        x, size = sympy.Dummy(), abs(m)
        legendre = sympy.diff(sympy.legendre(l, x), x, size).subs(x, cos)
        shape = Scalar.of(legendre * sin**size * phase**m)
        (leading,) = self._by_multipole(shape)[l, m].terms.values()
        square = (2 * l + 1) * sympy.factorial(l - size) / sympy.factorial(l + size) / 4
        return shape / leading, (-1) ** max(m, 0) * sympy.sqrt(square / sympy.pi) * leading


def _require_equal(rebuilt: Pair, given: Pair) -> None:
    if not all((a - b).vanishes() for a, b in zip(rebuilt, given, strict=True)):
        raise ValueError(_NOT_SMOOTH)
