"""The sampled fields against the full Einstein equations in four dimensions."""

import re

import numpy as np
import pytest

from support.analysis import harmonic
from support.curvature import STEPS, rings, violations
from support.problems import (
    BLACK_HOLE,
    PULSATING,
    STATIC,
    eigenmode,
    grids,
    hole_frequency,
    mode,
    polytrope,
    problem,
    pulse,
    rotation,
)
from support.program import PROGRAM, TOP, Workspace

FAST_COLLAPSE = polytrope(8e-3, radial_velocity=-0.02)


def worst(work, star, modes, places, numerics, lowest_m=0):
    """The violations by order, at the worst of the places (region, t, x)."""
    azimuths = 4 * max(abs(one["m"]) for one in modes) + 1
    content = problem(star, modes, 0, {**numerics, "tolerance": 1e-7})
    found = rings(work, content, [(*place, 1.0) for place in places], STEPS, azimuths)
    return np.max([violations(ring, lowest_m) for ring in found], axis=0)


def mixed(centre, width, m=2):
    """Smooth data of both parities, with rotation and a change of the background.

    The square of the rotation starts with a kink, so it is kept to a hundredth of the second order.
    """
    waves = pulse(centre, width)
    return [
        mode("P", 2, m, 0.01 + 0.002j * m, **waves),
        mode("A", 2 if m else 3, m // 2, 0.01, **waves),
        rotation(3e-4, m // 2),
        mode("P", 0, 0, 1e-4),
    ]


def fluid_modes(*listed):
    return [mode("P", l, m, 0.01, **eigenmode(name)) for l, m, name in listed]


LOW = fluid_modes((0, 0, "F"), (1, 1, "p1"), (2, 0, "f"))
RINGING = [mode("P", 2, 2, 0.01 + 0.004j, **eigenmode("f")), mode("A", 3, 0, 0.01), rotation(0.01)]
RINGDOWN = [mode(p, 2, m, 0.01, **eigenmode("n0")) for p, m in [("P", 2), ("A", 1)]] + [
    rotation(0.01)
]


@pytest.mark.parametrize(
    ("star", "modes", "place", "nodes"),
    [
        (STATIC, RINGING, ("interior", 10, 0.6), (20, 30)),
        (STATIC, RINGING, ("exterior", 10, 0.3), (20, 30)),
        (polytrope(eos={"gamma1": 2.2}), RINGING, ("interior", 10, 0.8), (20, 30)),
        (BLACK_HOLE, RINGDOWN, ("exterior", 5, 0.4), (16, 36)),
    ],
)
def test_the_einstein_equations_hold_for_driven_waves(work, star, modes, place, nodes):
    """Their lowest m hold the square of a stationary parent, which starts with a kink."""

    def measure(interior, exterior):
        content = problem(star, modes, 0, grids(interior, exterior, tolerance=1e-7))
        content["second_order"]["non_radiative"] = False
        return violations(rings(work, content, [(*place, 1.0)], STEPS, 15)[0], lowest_m=2)

    coarse, fine = measure(nodes[0] // 2, nodes[1] // 2), measure(*nodes)
    assert np.all(fine < 1e-5)
    assert fine[2] < coarse[2] / 10


def long(*values):
    return pytest.param(*values, marks=pytest.mark.long)


@pytest.mark.parametrize(
    ("star", "modes", "t", "nodes", "stretch"),
    [
        (polytrope(eos={"gamma1": 2.2}), LOW, 5, (24, 36), 2),
        (PULSATING, mixed(28.0, 5.5, m=0), 34, (28, 100), 2),
        long(PULSATING, mixed(28.0, 5.5), 34, (28, 100), 2),
        long(FAST_COLLAPSE, mixed(18.0, 3.5), 28, (32, 140), 2),
    ],
)
def test_the_einstein_equations_hold_order_by_order(work, star, modes, t, nodes, stretch):
    places = [("interior", t, 0.7), ("exterior", t, 0.35)]
    coarse, fine = (
        worst(work, star, modes, places, grids(*(n // k for n in nodes), exterior_stretch=stretch))
        for k in (2, 1)
    )
    assert np.all(fine < 1e-5)
    assert np.all(fine[1:] < coarse[1:] / 10)


def without_a_term(folder, group, table, output, field):
    """A copy of the program in which one source lacks its term in the square of a field."""
    text = (TOP / f"src/coupling/generated/{group}.cpp").read_text()

    def entries(kind):
        return re.search(rf"> {table}_{kind}{{{{(.*?)^}}}};", text, re.DOTALL | re.MULTILINE)[1]

    line = rf"(?:{{F::{field}, 0, 0}}, ){{2}}(\d+), (\d+)}},  // {output}$"
    first, length = map(int, re.search(line, entries("products"), re.MULTILINE).groups())
    terms = np.array(re.findall(r"-?\d+", entries("terms")), dtype=np.intc)
    program, stored = PROGRAM.read_bytes(), terms.tobytes()
    assert program.count(stored) == 1
    terms[3 * first : 3 * (first + length) : 3] = 0  # the numerators
    mutant = folder / "mutant"
    mutant.write_bytes(program.replace(stored, terms.tobytes()))
    mutant.chmod(0o755)
    return mutant


@pytest.mark.parametrize(
    ("region", "term"),
    [
        ("interior", ("interior_sources", "polar_polar_polar", "P", "K")),
        ("interior", ("radial_sources", "polar_polar_monopole", "P", "phi")),
        ("exterior", ("exterior_source", "polar_polar_polar", "wave", "Psi")),
    ],
)
def test_the_einstein_equations_miss_a_single_term(work, region, term):
    arguments = STATIC, fluid_modes((2, 0, "f")), [(region, 2, 0.4)], grids(20, 30)
    assert worst(work, *arguments)[2] < 1e-5
    mutant = Workspace(work.path, without_a_term(work.path, *term))
    assert worst(mutant, *arguments)[2] > 1e-4


@pytest.mark.parametrize("parity", "PA")
def test_the_strain_is_what_a_distant_observer_measures(work, parity):
    """The tidal field is -1/2 the second derivative of h_plus and h_cross."""
    ringing = problem(BLACK_HOLE, [mode(parity, 2, 2, 1e-3, **eigenmode("n0"))], 10, grids(8, 32))
    x, theta, u = 0.998, 0.8, 5.0
    (ring,) = rings(work, ringing, [("exterior", u, x, theta)], (0.1, 2e-5, 0.03))
    tide = ring.curvature()[0][1][:, 0, :, 0, :]
    measured = (tide[:, 3, 3] - tide[:, 2, 2] + 2j * tide[:, 2, 3]) * 2 / (1 - x)

    omega = hole_frequency(2, 0)
    wave = -(omega**2) * 1e-3 * np.exp(-1j * omega * u + 2j * ring.phi)
    mirror = np.conj(wave) * (1 if parity == "P" else -1)
    expected = wave * harmonic(-2, 2, 2, theta) + mirror * harmonic(-2, 2, -2, theta)
    assert abs(measured - expected).max() < 0.03 * abs(expected).max()


def test_the_velocity_is_a_unit_vector_and_the_fluid_obeys_its_equation_of_state(work):
    modes = [mode("P", 2, 1, 1.0), mode("A", 3, 0, 1.0)]
    points = [(7.0, x, 0.9, 0.4) for x in (0.2, 0.7)]
    fields = work.sample(problem(PULSATING, modes, 0, grids(24, 24)), "interior", points)
    names = ["t", "x", "th", "ph"]

    def errors(epsilon):
        at = {name: values @ epsilon ** np.arange(3) for name, values in fields.items()}
        g = np.array(
            [[at[f"g_{names[min(a, b)]}{names[max(a, b)]}"] for a in range(4)] for b in range(4)]
        ).T
        u = np.array([at[f"u_{name}"] for name in names]).T
        norm = np.einsum("nab,na,nb->n", np.linalg.inv(g), u, u)
        return np.array([norm + 1, 100 * (at["rho"] - at["p"]) ** 2 / at["p"] - 1])

    assert np.all(abs(errors(0.0)) < 1e-9)
    assert abs(errors(4e-3) - errors(0.0)).max(axis=1) / abs(errors(2e-3) - errors(0.0)).max(
        axis=1
    ) == pytest.approx(8, rel=0.1)
