"""The fundamental forms of a timelike surface ``f = 0``, with both indices up.

In a surface gauge f is not perturbed. Two spacetimes match at order n if the n-th perturbations of
both forms agree on the background surface, in surface gauges that identify the same points of it.
"""

from __future__ import annotations

from fractions import Fraction
from functools import reduce
from operator import matmul, mul

import sympy

from .expansion import Expansion, chain_rule, inverse_metric, leibniz
from .gauge import fix_gauge, gauge_transform
from .tensor import Tensor


def _normal(inverse: Expansion, level: Expansion) -> tuple[Expansion, Expansion]:
    """Expand ``varphi = 1 / |grad f|`` and the unit normal ``varphi grad f``, with its index up."""
    level[0].require("", "the function that vanishes on the surface")
    slope = [f.partial() for f in level]
    gradient = leibniz(matmul, inverse, slope)
    varphi = chain_rule(lambda square: 1 / sympy.sqrt(square), leibniz(matmul, slope, gradient))
    return varphi, leibniz(mul, varphi, gradient)


def fundamental_forms(metric: Expansion, level: Expansion) -> tuple[Expansion, Expansion]:
    """Expand the induced metric and the extrinsic curvature of the level surfaces of f."""
    inverse = inverse_metric(metric)
    _, normal = _normal(inverse, level)
    induced = [g - nn for g, nn in zip(inverse, leibniz(mul, normal, normal), strict=True)]
    bending = [rate * Fraction(1, 2) for rate in leibniz(Tensor.lie, metric, normal)]
    return induced, reduce(lambda a, b: leibniz(matmul, a, b), (induced, bending, induced))


def surface_generators(metric: Expansion, level: Expansion) -> list[Tensor]:
    """Return the generators, all along the background normal, that lead to a surface gauge."""
    (varphi,), (normal,) = _normal([metric[0].inverse()], level[:1])
    return fix_gauge(level, lambda excess: excess * varphi * normal * -1)


def surface_gauge_forms(metric: Expansion, level: Expansion) -> tuple[Expansion, Expansion]:
    """Return the paper's barred perturbations of both forms, from perturbations in any gauge."""
    generators = surface_generators(metric, level)
    at_rest = [level[0], *(f.like() for f in level[1:])]
    return fundamental_forms(gauge_transform(metric, generators), at_rest)
