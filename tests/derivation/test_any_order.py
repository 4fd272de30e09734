"""The order-n formulas against direct expansion through n = 4, in exact arithmetic.

The direct side uses no formula of the package. It evaluates the nonlinear definitions at one point,
on arrays of truncated power series in epsilon.
"""

from collections.abc import Callable
from functools import cache
from math import factorial, prod
from random import Random
from typing import Any, TypeAlias

import numpy as np
import pytest
import sympy
from sympy import QQ, Expr, Matrix, Rational
from sympy.polys.ring_series import rs_integrate, rs_nth_root, rs_pow, rs_trunc

from derivation.any_order import (
    Chart,
    Expansion,
    Fluid,
    four_velocity,
    fundamental_forms,
    gauge_transform,
    inverse_metric,
    pressure,
    stress_tensor,
    surface_gauge_forms,
    surface_generators,
)
from derivation.any_order.scalar import Scalar

Array: TypeAlias = Any  # a NumPy array of ring elements, or a single one

ORDER = 4
CHART = Chart(*sympy.symbols("t r theta phi", positive=True))
t, r, theta, phi = CHART
eps = sympy.Symbol("epsilon")
POINT = dict.fromkeys(CHART, 1)
# The flow parameter, and the offsets of the coordinates from the point.
RING, EPS, FLOW, *OFFSETS = sympy.ring("epsilon flow x0:4", QQ)


@pytest.fixture(params=[1, 2])
def rng(request: pytest.FixtureRequest) -> Random:
    return Random(request.param)


def number(rng: Random) -> Expr:
    return Rational(rng.choice([-3, -2, -1, 1, 2, 3]), rng.randint(1, 3))


def monomial(rng: Random) -> Expr:
    return number(rng) * rng.choice([1, *CHART]) * rng.choice(CHART)


def perturbation(rng: Random, draw: Callable[[Random], Expr] = number) -> Expr:
    return sum(eps**n * draw(rng) for n in range(1, ORDER + 1))


def constant_metric(rng: Random) -> Matrix:
    """Return a generic family at one point of a spherical background."""
    h = Matrix(4, 4, lambda *_: perturbation(rng))
    return sympy.diag(Matrix([[-4, 1], [1, 3]]), 5, 2) + h + h.T


def varying_metric(rng: Random) -> Matrix:
    """Return a family on a moving background, with a few entries at each order."""
    h = sympy.zeros(4)
    for n in range(1, ORDER + 1):
        for row in (1, rng.randrange(4)):
            h[row, rng.randrange(4)] += eps**n * monomial(rng)
    return sympy.diag(-(r**2), t**2, t * r**2, t * r**2 * theta) + h + h.T


def expand(variance: str, family: object) -> Expansion:
    return CHART.expand(variance, family, eps, ORDER)


def each(function: Callable[[Any], Any], array: Array) -> Array:
    return np.vectorize(function, otypes=[object])(array)[()]


def cut(array: Array) -> Array:
    return each(lambda x: rs_trunc(x, EPS, ORDER + 1), array)


def series(family: Expr | Matrix | list[Expr]) -> Array:
    """Return a polynomial family at the point."""
    return each(lambda x: RING(sympy.sympify(x).subs(POINT)), np.array(family, dtype=object))


def reciprocal(matrix: Array) -> Array:
    """Invert a matrix by Newton's iteration, which doubles the number of correct orders."""
    result = series(Matrix(each(lambda x: QQ.to_sympy(x.coeff(1)), matrix)).inv())
    for _ in range(ORDER.bit_length()):
        result = cut(result * 2 - result @ cut(matrix @ result))
    return result


def at_point(scalar: Scalar) -> Expr:
    value = cache(lambda atom, exponent: atom.subs(POINT) ** exponent)
    return sum(c * prod(value(*factor) for factor in key) for key, c in scalar.terms.items())


def assert_agree(expansion: Expansion, direct: Array) -> None:
    assert len(expansion) == ORDER + 1
    for n, tensor in enumerate(expansion):
        for index in np.ndindex(np.shape(direct)):
            expected = np.asarray(direct)[index].coeff(EPS**n) * factorial(n)
            assert at_point(tensor[index]) == QQ.to_sympy(expected), (n, index)


def test_inverse_metric(rng: Random) -> None:
    g = constant_metric(rng)
    assert_agree(inverse_metric(expand("dd", g)), reciprocal(series(g)))


def test_pressure(rng: Random) -> None:
    def equation_of_state(rho: Expr, s: Expr) -> Expr:
        return rho ** Rational(5, 3) * sympy.exp(s) + sympy.sin(rho * s)

    rho, s = 8 * r**3 + perturbation(rng, monomial), perturbation(rng, monomial)
    fluid = Fluid(expand("", rho), expand("", s), expand("d", [-1, 0, 0, 0]))
    direct = equation_of_state(rho, s)
    for tensor in pressure(fluid, equation_of_state):
        assert sympy.expand(tensor.to_sympy() - direct.subs(eps, 0)) == 0
        direct = direct.diff(eps)


def test_stress_tensor(rng: Random) -> None:
    def equation_of_state(rho: Expr, s: Expr) -> Expr:
        return (rho + 2 * s) ** 5 + rho * s

    g, u = constant_metric(rng), [number(rng) + perturbation(rng) for _ in CHART]
    rho, s = 2 + perturbation(rng), 3 + perturbation(rng)
    p = series(equation_of_state(rho, s))
    direct = np.outer(series(u), series(u)) * cut(series(rho) + p) + series(g) * cut(p)
    fluid = Fluid(expand("", rho), expand("", s), expand("d", u))
    assert_agree(stress_tensor(expand("dd", g), fluid, equation_of_state), direct)


def test_four_velocity(rng: Random) -> None:
    """The paper's ansatz fixes all but the part along u, which the exact norm then determines."""
    g, along, across = (
        constant_metric(rng),
        Matrix([-2, Rational(1, 2), 0, 0]),
        Matrix([0, 1, 0, 0]),
    )
    free = across * perturbation(rng) + Matrix([0, 0, perturbation(rng), perturbation(rng)])
    inverse, u = reciprocal(series(g)), series(list(along))
    dragged = series(g.subs(eps, 0)) @ inverse @ u - u
    direct = u + series(list(free)) - dragged * np.array([QQ(1, 2), QQ(1, 2), 0, 0])
    for _ in range(ORDER):
        direct = direct + u * (cut(direct @ inverse @ direct + 1) / 2)
    assert cut(direct @ inverse @ direct) == -1
    velocity = four_velocity(expand("dd", g), CHART.tensor("d", along), expand("d", free)[1:])
    assert_agree(velocity, direct)


def value_at(field: object, position: Array) -> Array:
    """Evaluate polynomials in epsilon and the coordinates."""

    def evaluate(expression: Expr) -> Array:
        terms = sympy.Poly(expression, eps, *CHART).terms()
        return sum(np.prod(np.array([EPS, *position]) ** powers) * c for powers, c in terms)

    return each(evaluate, np.array(field, dtype=object))


def flow(start: Array, vector: list[Expr], order: int) -> Array:
    """Follow a vector for ``epsilon**order / order!``, by Picard's iteration."""

    def relevant(x: Array) -> Array:
        kept = (k for k in x if k[0] + order * k[1] <= ORDER and sum(k[2:]) <= 1)
        return RING.from_dict({k: x[k] for k in kept})

    position = start
    for _ in range(ORDER // order):
        step = each(lambda x: relevant(rs_integrate(x, FLOW)), value_at(vector, position))
        position = start + step
    return each(lambda x: x.compose(FLOW, EPS**order / factorial(order)), position)


@pytest.mark.parametrize("variance", ["", "u", "dd", "ud"])
def test_gauge_transformation_is_a_pull_back(rng: Random, variance: str) -> None:
    vectors = [[monomial(rng) for _ in CHART] for _ in range(ORDER)]
    family = each(
        lambda _: monomial(rng) * rng.choice(CHART) + perturbation(rng, monomial),
        np.empty((4,) * len(variance)),
    )
    image = np.array([1 + offset for offset in OFFSETS])
    for order, vector in enumerate(vectors, start=1):
        image = flow(image, vector, order)
    jacobian = np.array([[x.diff(offset) for offset in OFFSETS] for x in image])
    direct = cut(value_at(family, each(lambda x: x.subs([(o, 0) for o in OFFSETS]), image)))
    for position in variance:  # each pass transforms the first index and moves it to the end
        direct = cut(
            np.tensordot(direct, jacobian if position == "d" else reciprocal(jacobian).T, (0, 0))
        )
    generators = [CHART.tensor("u", vector) for vector in vectors]
    assert_agree(gauge_transform(expand(variance, family), generators), direct)


def test_fundamental_forms() -> None:
    rng = Random(2)
    g, f = varying_metric(rng), t**3 * r**5 - 1 + perturbation(rng, monomial)
    inverse, gradient = reciprocal(series(g)), series([f.diff(x) for x in CHART])
    raised = cut(inverse @ gradient)
    varphi = rs_nth_root(cut(gradient @ raised), -2, EPS, ORDER + 1)
    induced = cut(inverse - np.outer(raised, raised) * rs_pow(varphi, 2, EPS, ORDER + 1))
    slope = np.array([series(g.diff(x)) for x in CHART])
    twice_christoffel = slope.transpose(1, 0, 2) + slope.transpose(1, 2, 0) - slope
    hessian = series(sympy.hessian(f, CHART)) - np.tensordot(raised, twice_christoffel, 1) / 2
    forms = fundamental_forms(expand("dd", g), expand("", f))
    assert_agree(forms[0], induced)
    assert_agree(forms[1], cut(induced @ hessian) @ induced * varphi)


def test_surface_gauge_leaves_the_level_function_unperturbed(rng: Random) -> None:
    metric = expand("dd", varying_metric(rng))
    level = expand("", r**2 - 1 + perturbation(rng, monomial))
    moved = gauge_transform(level, surface_generators(metric, level))
    assert [f.to_sympy() for f in moved] == [r**2 - 1] + [0] * ORDER


def test_barred_forms_are_the_transformed_forms_and_tangent_to_the_surface() -> None:
    rng = Random(3)
    metric = expand("dd", varying_metric(rng))
    level = expand("", r - 1 + perturbation(rng, monomial))
    generators = surface_generators(metric, level)
    forms = zip(surface_gauge_forms(metric, level), fundamental_forms(metric, level), strict=True)
    for barred, plain in forms:
        for own, moved in zip(barred, gauge_transform(plain, generators), strict=True):
            assert own.components
            assert not (own - moved).components
            assert not (own @ level[0].partial()).components


def test_displaced_sphere_keeps_its_curvature() -> None:
    """In flat space the sphere of radius r has the curvature 1/r in both of its directions."""
    flat = sympy.diag(-1, 1, r**2, r**2 * sympy.sin(theta) ** 2)
    distance = sympy.sqrt(r**2 - 2 * eps * r * sympy.cos(theta) + eps**2)
    induced, extrinsic = surface_gauge_forms(expand("dd", flat), expand("", distance - 1))
    for n in range(1, ORDER + 1):
        assert induced[n].components
        assert (extrinsic[n].to_sympy() - induced[n].to_sympy() / r).expand().is_zero_matrix
