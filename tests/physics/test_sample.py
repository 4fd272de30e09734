"""The sampled fields against the full Einstein equations in four dimensions."""

import numpy as np
import pytest

from support.analysis import harmonic
from support.curvature import Ring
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

FAST_COLLAPSE = polytrope(8e-3, radial_velocity=-0.02)


def violations(ring):
    """G - 8 pi T over the curvature, by order. At order 2, |m| < 2 is left out."""
    riemann, residual = ring.curvature()
    residual = [residual[0], residual[1], np.fft.rfft(residual[2], axis=0)[2:] * 2 / len(ring.phi)]
    return np.array([abs(residual[order]).max() / abs(riemann[order]).max() for order in range(3)])


def pulses(*where):
    waves = pulse(*where)
    return [mode("P", 2, 2, 0.01 + 0.004j, **waves), mode("A", 2, 1, 0.01, **waves), rotation(0.01)]


RINGING = [mode("P", 2, 2, 0.01 + 0.004j, **eigenmode("f")), mode("A", 3, 0, 0.01), rotation(0.01)]
RINGDOWN = [mode(p, 2, m, 0.01, **eigenmode("n0")) for p, m in [("P", 2), ("A", 1)]] + [
    rotation(0.01)
]


@pytest.mark.parametrize(
    ("star", "modes", "region", "t", "x", "nodes"),
    [
        (STATIC, RINGING, "interior", 10, 0.6, (20, 30)),
        (STATIC, RINGING, "exterior", 10, 0.3, (20, 30)),
        (polytrope(eos={"gamma1": 2.2}), RINGING, "interior", 10, 0.8, (20, 30)),
        (BLACK_HOLE, RINGDOWN, "exterior", 5, 0.4, (16, 36)),
        pytest.param(
            FAST_COLLAPSE, pulses(18.0, 3.5), "interior", 22, 0.7, (36, 120), marks=pytest.mark.long
        ),
    ],
)
def test_the_einstein_equations_hold_order_by_order(work, star, modes, region, t, x, nodes):
    def measure(interior, exterior):
        content = problem(star, modes, 0, grids(interior, exterior, tolerance=1e-7))
        return violations(Ring(work, content, region, (t, x, 1.0), (0.1, 0.004, 0.015), 15))

    coarse, fine = measure(nodes[0] // 2, nodes[1] // 2), measure(*nodes)
    assert np.all(fine < 1e-5)
    assert fine[2] < coarse[2] / 10


@pytest.mark.parametrize("parity", "PA")
def test_the_strain_is_what_a_distant_observer_measures(work, parity):
    """The tidal field is -1/2 the second derivative of h_plus and h_cross."""
    ringing = problem(BLACK_HOLE, [mode(parity, 2, 2, 1e-3, **eigenmode("n0"))], 10, grids(8, 32))
    x, theta, u = 0.998, 0.8, 5.0
    ring = Ring(work, ringing, "exterior", (u, x, theta), (0.1, 2e-5, 0.03))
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
