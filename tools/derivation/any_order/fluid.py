"""The perturbations of a perfect fluid."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import comb
from operator import mul
from typing import NamedTuple, TypeAlias

from sympy import Expr

from .expansion import Expansion, chain_rule, inverse_metric, leibniz, orders
from .tensor import Tensor, total

EquationOfState: TypeAlias = Callable[[Expr, Expr], Expr]  # p(rho, s)


class Fluid(NamedTuple):
    """The energy density, the entropy per particle and the four-velocity with its index down."""

    density: Expansion
    entropy: Expansion
    velocity: Expansion


def pressure(fluid: Fluid, equation_of_state: EquationOfState) -> Expansion:
    """Expand the pressure."""
    return chain_rule(equation_of_state, fluid.density, fluid.entropy)


def stress_tensor(metric: Expansion, fluid: Fluid, equation_of_state: EquationOfState) -> Expansion:
    """Expand ``(rho + p) u u + p g``, with both indices down."""
    p = pressure(fluid, equation_of_state)
    inertia = [rho + part for rho, part in zip(fluid.density, p, strict=True)]
    flow = leibniz(mul, inertia, leibniz(mul, fluid.velocity, fluid.velocity))
    return [a + b for a, b in zip(flow, leibniz(mul, p, metric), strict=True)]


def _constrained_part(background_metric: Tensor, inverse: Expansion, lower: Expansion) -> Tensor:
    """Return ``Upsilon u_A / 2 - g_AB Delta**n[g^BC] u_C / 2``, given u below order n."""
    n, u = len(lower), [*lower, lower[0].like()]
    upsilon = total(
        u[i] @ inverse[k] @ u[n - k - i] * (comb(n, k) * comb(n - k, i))
        for k in range(n)
        for i in range(n - k + 1)
    )
    part = (upsilon * u[0] - background_metric @ (inverse[n] @ u[0])) * Fraction(1, 2)
    return part.like(((a,), part[a]) for a in (0, 1))


def four_velocity(metric: Expansion, background: Tensor, free: Sequence[Tensor]) -> Expansion:
    """Expand a unit four-velocity on a spherical background, with its index down.

    ``free`` holds for each order from the first the covector ``gamma n_A + alpha Z_a + beta X_a``,
    which is orthogonal to the background four-velocity. The normalisation determines the rest.
    """
    inverse, velocity = inverse_metric(metric), [background]
    for n in orders(metric, [background, *free])[1:]:
        velocity.append(free[n - 1] + _constrained_part(metric[0], inverse, velocity))
    return velocity


def free_parts(metric: Expansion, velocity: Expansion) -> list[Tensor]:
    """Return the covectors from which ``four_velocity`` builds the given expansion."""
    inverse = inverse_metric(metric)
    return [
        velocity[n] - _constrained_part(metric[0], inverse, velocity[:n])
        for n in orders(metric, velocity)[1:]
    ]
