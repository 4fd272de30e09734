"""Multipoles, spin-weighted harmonics and Clebsch-Gordan coefficients."""

import cmath
import math
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from .arrays import Complexes, Reals

Harmonic = tuple[int, int]  # (l, m)
PARITIES = ("polar", "axial")


class Multipole(NamedTuple):
    parity: str
    l: int

    def __str__(self) -> str:
        return f"{self.parity} l = {self.l}"


ROTATION = Multipole("axial", 1)


def daughters(hat: Multipole, bar: Multipole) -> list[Multipole]:
    """The multipoles that two parents drive, and that radiate."""
    ls = range(max(2, abs(hat.l - bar.l)), hat.l + bar.l + 1)
    is_polar = [(hat.parity == bar.parity) == ((hat.l + bar.l + l) % 2 == 0) for l in ls]
    return [Multipole("polar" if p else "axial", l) for l, p in zip(ls, is_polar, strict=True)]


@cache
def _eigensystem_of_jy(l: int) -> tuple[Reals, Complexes]:
    m = np.arange(-l, l)
    raising = np.diag(np.sqrt((l - m) * (l + m + 1)), -1)
    return np.arange(-l, l + 1.0), np.linalg.eigh((raising - raising.T) / 2j)[1]


def spin_weighted_harmonic(l: int, m: int, theta: float, phi: float) -> complex:
    """The harmonic of spin weight -2: sqrt((2l + 1)/4 pi) d^l_m2(theta) exp(i m phi).

    Wigner's d is found as exp(-i theta J_y), because its explicit sum cancels badly at high l.
    """
    values, vectors = _eigensystem_of_jy(l)
    d = np.sum(vectors[l + m] * np.exp(-1j * theta * values) * vectors[l + 2].conj())
    return math.sqrt((2 * l + 1) / (4 * math.pi)) * float(d.real) * cmath.exp(1j * m * phi)


def clebsch_gordan(l1: int, m1: int, l2: int, m2: int, l: int) -> float:
    """<l1 m1 l2 m2 | l m1+m2> by Racah's sum, in rational numbers so that its zeros are exact."""
    m = m1 + m2
    sides = (
        l1 + l2 - l,
        l1 - l2 + l,
        l2 - l1 + l,
        l1 + m1,
        l1 - m1,
        l2 + m2,
        l2 - m2,
        l + m,
        l - m,
    )
    if min(sides) < 0:
        return 0.0
    total = Fraction(0)
    for k in range(l1 + l2 - l + 1):
        below = (k, l1 + l2 - l - k, l1 - m1 - k, l2 + m2 - k, l - l2 + m1 + k, l - l1 - m2 + k)
        if min(below) >= 0:
            total += Fraction((-1) ** k, math.prod(map(math.factorial, below)))
    square = total**2 * (2 * l + 1) * math.prod(map(math.factorial, sides))
    return math.sqrt(square / math.factorial(l1 + l2 + l + 1)) * (-1 if total < 0 else 1)
