"""The gauge invariants, which are the values of the perturbations in Regge-Wheeler gauge.

That gauge has ``H_A = G = h = 0`` at every order. It fixes the generators' parts with l >= 2, and
for l = 1 their components ``xi_A`` once the angular ones are chosen. The parts that it leaves free
are taken to be zero. So modes with l < 2 are not invariants, and the gauge in which they are given
affects the higher orders that they couple to.
"""

from __future__ import annotations

from typing import TypeAlias

import sympy
from sympy import Expr

from .chart import Chart
from .expansion import Expansion, orders
from .fluid import Fluid, free_parts
from .gauge import fix_gauge, gauge_transform
from .scalar import Scalar
from .sphere import Multipole, Sphere
from .tensor import Tensor

Invariants: TypeAlias = dict[str, dict[Multipole, Expr]]  # by the paper's name, then by (l, m)

_PLANE = (0, 1)


class _Background:
    """A spherical spacetime, and the harmonic parts of perturbations on it."""

    def __init__(self, metric: Tensor) -> None:
        self.chart = Chart(*metric.coordinates)
        self.sphere = Sphere(self.chart)
        self.metric, self.inverse = metric, metric.inverse()
        g = metric.to_sympy()
        unit_sphere = sympy.diag(1, sympy.sin(self.chart.theta) ** 2)
        excess = g - sympy.diag(g[:2, :2], g[2, 2] * unit_sphere)
        if any(excess.applyfunc(sympy.cancel)) or self.sphere.is_angular(g[:3, :3]):
            raise ValueError("the background metric must be g_AB + r**2 times the unit sphere")

    def generator(self, h: Tensor) -> Tensor:
        """Return the vector that takes a first-order perturbation to Regge-Wheeler gauge."""
        polar, axial = (x / -2 for x in self.sphere.tensor_potentials(h[2, 2], h[2, 3], h[3, 3]))
        rotated = polar * self.inverse[2, 2]  # minus half of the paper's G
        in_plane = (
            -self.sphere.vector_potentials(h[a, 2], h[a, 3])[0]
            - self.metric[2, 2] * rotated.diff(self.chart[a])
            for a in _PLANE
        )
        lowered = enumerate([*in_plane, *self.sphere.vector(polar, axial)])
        return self.inverse @ Tensor(self.chart, "d", (((a,), value) for a, value in lowered))

    def metric_parts(self, h: Tensor) -> dict[str, Scalar]:
        """Return the parts of a metric perturbation in Regge-Wheeler gauge."""
        return {
            **{f"K_{a}{b}": h[a, b] for a in _PLANE for b in _PLANE if a <= b},
            "K": self.sphere.half_trace(h[2, 2], h[3, 3]) * self.inverse[2, 2],
            **{f"kappa_{a}": self.sphere.vector_potentials(h[a, 2], h[a, 3])[1] for a in _PLANE},
        }

    def frame(self, velocity: Tensor) -> tuple[Tensor, Tensor]:
        """Return the fluid frame u and n, with their indices up."""
        velocity.require("d", "the four-velocity")
        u = self.inverse @ velocity
        if u[2] or u[3] or sympy.simplify((velocity @ u).to_sympy() + 1) != 0:
            raise ValueError("the background four-velocity must be radial and have unit norm")
        area = Scalar.of(sympy.sqrt(sympy.factor(-self.metric.to_sympy()[:2, :2].det())))
        return u, self.inverse @ velocity.like([((0,), -u[1] * area), ((1,), u[0] * area)])

    def fluid_parts(self, metric: Expansion, fluid: Fluid) -> list[dict[str, Scalar]]:
        """Return the parts that need the fluid, for each order from the first."""
        u, n = self.frame(fluid.velocity[0])
        per_density = Scalar.of(1 / sympy.factor(fluid.density[0].to_sympy()))
        result = []
        for order, free in enumerate(free_parts(metric, fluid.velocity), start=1):
            h = metric[order]
            own = self.metric_parts(h)
            kappa = free.like(((a,), own[f"kappa_{a}"]) for a in _PLANE)
            alpha, beta = self.sphere.vector_potentials(free[2], free[3])
            k_uu, k_un, k_nn = ((a @ h @ b)[()] for a, b in ((u, u), (u, n), (n, n)))
            result.append(
                {
                    "omega": fluid.density[order][()] * per_density,
                    "sigma": fluid.entropy[order][()],
                    "alpha": alpha,
                    "beta": beta,
                    "gamma": (free @ n)[()],
                    "chi": k_nn - own["K"],
                    "eta": (k_nn - k_uu) / 2,
                    "psi": -k_un,
                    "delta": -(kappa @ u)[()],
                    "lambda": (kappa @ n)[()],
                }
            )
        return result


def regge_wheeler_generators(metric: Expansion) -> list[Tensor]:
    """Return the generators with which ``gauge_transform`` takes any field to this gauge."""
    for h in metric:
        if not all((value - h[index[::-1]]).vanishes() for index, value in h.components.items()):
            raise ValueError("the metric must be symmetric")
    return fix_gauge(metric, _Background(metric[0]).generator)


def gauge_invariants(metric: Expansion, fluid: Fluid | None = None) -> dict[int, Invariants]:
    """Return the invariants of perturbations in any gauge, as ``result[order][name][l, m]``.

    Each is the coefficient of a harmonic in ``Delta**order``, and is left out if it vanishes. The
    names are ``K_00``, ``K_01``, ``K_11``, ``K``, ``kappa_0`` and ``kappa_1``, in the chart's
    basis. A fluid adds ``omega``, ``sigma``, ``alpha``, ``beta`` and ``gamma``, and the metric in
    its frame: ``chi``, ``eta``, ``psi``, ``delta`` and ``lambda``.
    """
    perturbed = orders(metric, *(fluid or ()))[1:]
    background, generators = _Background(metric[0]), regge_wheeler_generators(metric)
    metric = gauge_transform(metric, generators)
    parts = {n: background.metric_parts(metric[n]) for n in perturbed}
    if fluid is not None:
        fluid = Fluid(*(gauge_transform(field, generators) for field in fluid))
        for n, added in zip(perturbed, background.fluid_parts(metric, fluid), strict=True):
            parts[n].update(added)
    return {
        n: {name: background.sphere.coefficients(part) for name, part in parts[n].items()}
        for n in perturbed
    }
