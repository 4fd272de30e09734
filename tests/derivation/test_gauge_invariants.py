"""The gauge invariants of exact solutions and of known perturbations in disguise."""

import doctest
from collections.abc import Callable
from pathlib import Path
from random import Random

import pytest
import sympy
from sympy import Expr, Matrix, Rational, cos, sin

from derivation.any_order import (
    Chart,
    Fluid,
    four_velocity,
    gauge_invariants,
    gauge_transform,
    regge_wheeler_generators,
)
from derivation.any_order.regge_wheeler import Invariants

CHART = Chart(*sympy.symbols("t r theta phi", positive=True))
t, r, theta, phi = CHART
eps = sympy.Symbol("epsilon")
UNIT_SPHERE = sympy.diag(1, sin(theta) ** 2)
FLAT = sympy.diag(-1, 1, r**2 * UNIT_SPHERE)
# A background in which nothing is static, diagonal or comoving. It need not solve any equation.
U_DOWN, N_DOWN = Matrix([-t * r, t / 2, 0, 0]), Matrix([-t * r / 3, t, 0, 0])
MOVING = N_DOWN * N_DOWN.T - U_DOWN * U_DOWN.T + sympy.diag(0, 0, t**4 * r**2 * UNIT_SPHERE)
DENSITY, ENTROPY = r / t**2, t + r**2


def harmonic(l: int, m: int) -> Expr:
    return sympy.Ynm(l, m, theta, phi).expand(func=True)


def polar_vector(y: Expr) -> Matrix:
    return Matrix([0, 0, y.diff(theta), y.diff(phi)])


def axial_vector(y: Expr) -> Matrix:
    return Matrix([0, 0, y.diff(phi) / sin(theta), -sin(theta) * y.diff(theta)])


def amplitude(rng: Random) -> Expr:
    return rng.choice([-3, -2, -1, 1, 2, 3]) * t ** rng.randint(1, 3) * r ** rng.randint(1, 3)


def random_vector(rng: Random, polar: tuple[int, int], axial: tuple[int, int]) -> Matrix:
    """Return a vector, with its index up, that holds one mode of each parity."""
    y = harmonic(*polar)
    angular = polar_vector(y) * amplitude(rng) + axial_vector(harmonic(*axial)) * amplitude(rng)
    in_plane = Matrix([amplitude(rng) * y, amplitude(rng) * y, 0, 0])
    return in_plane + sympy.diag(0, 0, UNIT_SPHERE.inv()) * angular


def assert_pure_gauge(invariants: dict[int, Invariants]) -> None:
    """At second order only l = 0 and 1 may remain, for which there are no invariants."""
    assert set().union(*invariants[1].values()) == set()
    assert {l for modes in invariants[2].values() for l, _ in modes} <= {0, 1}


def test_bianchi_i_in_synchronous_gauge() -> None:
    """Dust with a_x = a_y, against values that solve Einstein's equations through second order."""
    across = (t - eps) ** Rational(4, 3)
    along = (t + eps) ** 2 / (t - eps) ** Rational(2, 3)
    dz = Matrix([0, cos(theta), -r * sin(theta), 0])
    g = sympy.diag(-1, across * FLAT[1:, 1:]) + (along - across) * dz * dz.T
    fluid = Fluid(
        density=CHART.expand("", 1 / (6 * sympy.pi * (t**2 - eps**2)), eps, 2),
        entropy=CHART.expand("", 0, eps, 2),
        velocity=CHART.expand("d", [-1, 0, 0, 0], eps, 2),
    )
    invariants = gauge_invariants(CHART.expand("dd", g, eps, 2), fluid)

    a = t ** Rational(2, 3)
    w = r**2 / a
    # The coefficients of (epsilon / t)**n P_l in h_tt, h_tr / a, K and delta rho / rho.
    table = {
        (1, 2): (8 * w / 9, 0, 8 * w / 9, -4 * w / 3),
        (2, 2): (
            8 * w / 9 + 176 * w**2 / 189,
            -32 * w ** Rational(3, 2) / 27,
            8 * w / 9 + 176 * w**2 / 567,
            -8 * w**2 / 189,
        ),
        (2, 4): (16 * w**2 / 945, 0, 16 * w**2 / 189, 40 * w**2 / 63),
    }
    for (n, l), (h_tt, h_tr, k, omega) in table.items():
        scale = sympy.factorial(n) / t**n * sympy.sqrt(4 * sympy.pi / (2 * l + 1))
        row = {"K_00": h_tt, "K_01": a * h_tr, "K_11": a**2 * k, "K": k, "omega": omega}
        for name, value in row.items():
            found = invariants[n][name].get((l, 0), 0)
            assert sympy.expand(found - value * scale) == 0, (n, l, name)
    for n, multipoles in {1: {(2, 0)}, 2: {(0, 0), (2, 0), (4, 0)}}.items():
        assert set().union(*invariants[n].values()) == multipoles
        assert invariants[n]["kappa_0"] == invariants[n]["kappa_1"] == invariants[n]["beta"] == {}


def test_kerr_in_boyer_lindquist_coordinates() -> None:
    """With M = 1 and epsilon = J, against the quadrupole of Hartle and Thorne's metric."""
    f, square = 1 - 2 / r, r**2 + (eps * cos(theta)) ** 2
    ray = Matrix([1, 0, 0, -eps * sin(theta) ** 2])
    g = sympy.diag(-1, square / (r**2 * f + eps**2), square, (r**2 + eps**2) * sin(theta) ** 2)
    found = gauge_invariants(CHART.expand("dd", g + 2 * r / square * ray * ray.T, eps, 2))[2]
    of_p2 = {
        "K_00": -2 * (1 / r**3 + 1 / (3 * r**4) - 2 / r**5),
        "K_11": -2 * (1 / r**3 - 5 / r**4) / f,
        "K": -2 * (1 / r**3 + 2 / r**4),
    }
    for name, value in of_p2.items():
        assert sympy.cancel(found[name][2, 0] - 2 * sympy.sqrt(4 * sympy.pi / 5) * value) == 0


def test_pure_gauge_yields_zero() -> None:
    """The background in other coordinates, by substitution and without any Lie derivative."""
    rng = Random(1)
    first, second = random_vector(rng, (2, 1), (3, -2)), random_vector(rng, (3, -1), (2, 1))
    # Following the flow of the first vector keeps the map smooth at the poles.
    shift = eps * first + eps**2 * (first.jacobian(CHART) * first / 2 + second)
    image = Matrix(CHART) + shift
    jacobian, moved = image.jacobian(CHART), dict(zip(CHART, image, strict=True))
    metric = CHART.expand("dd", jacobian.T * MOVING.xreplace(moved) * jacobian, eps, 2)
    fluid = Fluid(
        density=CHART.expand("", DENSITY.xreplace(moved), eps, 2),
        entropy=CHART.expand("", ENTROPY.xreplace(moved), eps, 2),
        velocity=CHART.expand("d", jacobian.T * U_DOWN.xreplace(moved), eps, 2),
    )
    assert all(len(h.components) == 16 for h in metric[1:])
    assert_pure_gauge(gauge_invariants(metric, fluid))


def test_pure_gauge_on_schwarzschild_spacetime() -> None:
    """The zeros appear only over a common denominator, which differs from entry to entry."""
    f = 1 - 2 * sympy.Symbol("M") / r
    background = CHART.expand("dd", sympy.diag(-f, 1 / f, r**2 * UNIT_SPHERE), eps, 2)
    vector = random_vector(Random(4), (2, 2), (2, -1))
    _, first, second = gauge_transform(background, [CHART.tensor("u", vector)] * 2)
    rewritten = CHART.tensor("dd", first.to_sympy().applyfunc(sympy.together))
    assert_pure_gauge(gauge_invariants([background[0], rewritten, second]))


def test_known_perturbations_are_recovered_from_another_gauge() -> None:
    """This fixes the normalisation and the sign of every variable, at both orders."""
    rng = Random(5)
    polar_names = ("chi", "eta", "psi", "K", "omega", "sigma", "alpha", "gamma")
    axial_names = ("delta", "lambda", "beta")
    u, n = U_DOWN, N_DOWN
    metric, free = [CHART.tensor("dd", MOVING)], []
    density, entropy = [CHART.tensor("", DENSITY)], [CHART.tensor("", ENTROPY)]
    expected = {}
    for order, (polar, axial) in {1: ((2, -1), (2, 1)), 2: ((4, 3), (3, -2))}.items():
        x = {name: amplitude(rng) for name in polar_names + axial_names}
        expected[order] = {name: {polar if name in polar_names else axial: x[name]} for name in x}
        y, curl = harmonic(*polar), axial_vector(harmonic(*axial))
        kappa = (x["delta"] * u + x["lambda"] * n) * curl.T
        h = (
            x["eta"] * (n * n.T - u * u.T)
            + (x["chi"] + x["K"] - x["eta"]) * (u * u.T + n * n.T)
            + x["psi"] * (u * n.T + n * u.T)
            + x["K"] * sympy.diag(0, 0, MOVING[2:, 2:])
        )
        metric.append(CHART.tensor("dd", h * y + kappa + kappa.T))
        density.append(CHART.tensor("", DENSITY * x["omega"] * y))
        entropy.append(CHART.tensor("", x["sigma"] * y))
        velocity = x["gamma"] * n * y + x["alpha"] * polar_vector(y) + x["beta"] * curl
        free.append(CHART.tensor("d", velocity))
    fields = metric, density, entropy, four_velocity(metric, CHART.tensor("d", u), free)
    generators = [CHART.tensor("u", random_vector(rng, (2, m), (2, -1))) for m in (2, 0)]
    disguised, *fluid = (gauge_transform(field, generators) for field in fields)
    invariants = gauge_invariants(disguised, Fluid(*fluid))
    for order, variables in expected.items():
        for name, modes in variables.items():
            found = {key: x for key, x in invariants[order][name].items() if key[0] >= 2}
            assert found == modes, (order, name)


def test_regge_wheeler_conditions_hold_through_fourth_order() -> None:
    """A polar metric with m = 0 has no entries beside its two blocks in that gauge."""
    dz = Matrix([0, cos(theta), -r * sin(theta), 0])
    metric = CHART.expand("dd", FLAT + eps * t * dz * dz.T, eps, 4)
    for h in gauge_transform(metric, regge_wheeler_generators(metric))[1:]:
        matrix = h.to_sympy()
        assert matrix[2, 2] != 0
        assert matrix[:2, 2:].is_zero_matrix
        assert (matrix[2:, 2:] - matrix[2, 2] * UNIT_SPHERE).expand().is_zero_matrix


def test_first_order_invariants_of_undefined_functions() -> None:
    """Schwarzschild spacetime, with the axial invariant of Gerlach and Sengupta."""
    f = 1 - 2 * sympy.Symbol("M") / r
    h_t, h = sympy.Function("h_t")(t, r), sympy.Function("h")(t, r)
    y = sympy.Ynm(2, 0, theta, phi)
    x_phi = axial_vector(y.expand(func=True))[3]
    half = sympy.zeros(4)
    half[0, 3] = h_t * x_phi
    half[2, 3] = h * (x_phi.diff(theta) / 2 - x_phi * sympy.cot(theta))
    half[0, 0] = t * y / 2
    g = sympy.diag(-f, 1 / f, r**2 * UNIT_SPHERE) + eps * (half + half.T)
    found = gauge_invariants(CHART.expand("dd", g, eps, 1))[1]
    assert found["K_00"] == {(2, 0): t}
    assert sympy.expand(found["kappa_0"][2, 0] - h_t + h.diff(t) / 2) == 0
    assert sympy.expand(found["kappa_1"][2, 0] + h.diff(r) / 2 - h / r) == 0


def test_examples_of_the_manual() -> None:
    page = Path(__file__).resolve().parents[2] / "docs" / "derivation.md"
    failed, attempted = doctest.testfile(str(page), module_relative=False)
    assert attempted > 0
    assert failed == 0


def invariants_of(g: Matrix, velocity: tuple[Expr, ...] = (-1, 0, 0, 0), order: int = 1) -> object:
    matter = CHART.expand("", 1, eps, order)
    fluid = Fluid(matter, matter, CHART.expand("d", velocity, eps, order))
    return gauge_invariants(CHART.expand("dd", g, eps, 1), fluid)


def with_entry(row: int, column: int, value: Expr) -> Matrix:
    return FLAT + Matrix(4, 4, lambda a, b: value if {a, b} == {row, column} else 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: invariants_of(with_entry(0, 0, eps * sin(theta))), "finite sum"),
        (lambda: invariants_of(with_entry(0, 0, eps * sympy.exp(cos(theta)))), "finite sum"),
        (lambda: invariants_of(with_entry(0, 3, eps * cos(theta))), "finite sum"),
        (lambda: invariants_of(with_entry(2, 3, eps / sin(theta))), "finite sum"),
        (lambda: invariants_of(with_entry(0, 0, cos(theta))), "unit sphere"),
        (lambda: invariants_of(with_entry(0, 3, r)), "unit sphere"),
        (lambda: invariants_of(with_entry(0, 0, eps * 0.5)), "floating-point"),
        (lambda: CHART.expand("", sympy.sqrt(eps), eps, 1), "singular"),
        (lambda: invariants_of(FLAT + eps * U_DOWN * N_DOWN.T), "symmetric"),
        (lambda: invariants_of(FLAT, velocity=(-2, 0, 0, 0)), "unit norm"),
        (lambda: invariants_of(FLAT, order=2), "same order"),
        (lambda: gauge_invariants(CHART.expand("uu", FLAT, eps, 1)), "indices 'dd'"),
        (lambda: gauge_transform(CHART.expand("", r, eps, 1), []), "generators"),
        (lambda: CHART.tensor("dd", FLAT) @ CHART.tensor("d", U_DOWN), "cannot contract"),
        (lambda: CHART.tensor("d", FLAT), "needs 4 components"),
        (lambda: CHART.tensor("x", U_DOWN), "variance"),
        (lambda: CHART.expand("", r, eps, -1), "negative"),
    ],
)
def test_bad_input_is_refused(call: Callable[[], object], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        call()
