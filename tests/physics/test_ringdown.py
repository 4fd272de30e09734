"""Second order around a black hole, against published and exact results."""

import math

import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.interpolate import make_interp_spline
from sympy.physics.wigner import wigner_3j

from support.analysis import amplitudes, harmonic, tones
from support.problems import BLACK_HOLE, eigenmode, hole_frequency, mode, problem, pulse, rotation
from support.program import DATA, WINDOWS

UNCHECKED = {"estimate_error": False}

# The m-independent ratio that Bucciotti et al. tabulate, from the frequency domain.
CHANNELS = [
    ("PPP", 2, 2, 4, 0.9187357618 - 0.0626634660j),
    ("AAP", 2, 2, 4, 0.7203988945 - 0.0746023299j),
    ("PAA", 2, 2, 4, 0.8195673281 - 0.0686328980j),
    ("APA", 2, 3, 5, -1.0534641066 + 0.1572462114j),
    ("PPA", 2, 3, 4, 0.0526396799 + 0.1164221746j),
    ("PAP", 2, 3, 4, 0.0841656950 + 0.1308981585j),
    ("APP", 2, 3, 4, -0.0594484379 + 0.0990138859j),
    ("AAA", 2, 3, 4, -0.0279224228 + 0.1134898698j),
]


def quadratic_ratio(work, hat, bar, l):
    """The daughter at the sum of two frequencies, over its parents, each (parity, l, m, n)."""

    def strain(sign):
        modes = [
            mode(parity, l_own, m, size * (2 if m == 0 else 1), **eigenmode(f"n{n}"))
            for (parity, l_own, m, n), size in {bar: sign, hat: 1}.items()
        ]
        run = work.run(problem(BLACK_HOLE, modes, 16, UNCHECKED, every=0.25))
        return run.u, run.modes(2).get((l, hat[2] + bar[2]), 0 * run.u)

    u, daughter = strain(1)
    if hat != bar:
        daughter = (daughter - strain(-1)[1]) / 2  # without the self-couplings
    first, second = (hole_frequency(parent[1], parent[3]) for parent in (hat, bar))
    late = u >= 4
    basis = [*tones(u[late], [first + second, first - np.conj(second)]), np.ones(late.sum())]
    return amplitudes(daughter[late], basis)[0][0]


@pytest.mark.parametrize(("channel", "l_hat", "l_bar", "l", "table"), CHANNELS)
def test_quadratic_ringdown_in_each_channel(work, channel, l_hat, l_bar, l, table):
    hat, bar = (channel[0], l_hat, l_hat, 0), (channel[1], l_bar, l - l_hat, 0)
    angular = (-1) ** l * float(wigner_3j(l_hat, l_bar, l, l_hat, l - l_hat, -l))
    expected = table * angular / (2 if hat == bar else 1)
    assert quadratic_ratio(work, hat, bar, l) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("row", (DATA / "quadratic_ratios.csv").read_text().split()[1:])
def test_published_quadratic_ratios(work, row):
    *numbers, real, imaginary = row.split(",")
    l1, m1, n1, p1, l2, m2, n2, p2, l, _, _ = map(int, numbers)
    found = quadratic_ratio(work, ("PA"[p1], l1, m1, n1), ("PA"[p2], l2, m2, n2), l)
    assert found == pytest.approx(complex(float(real), float(imaginary)), rel=7e-3, abs=1e-9)


@pytest.mark.parametrize(
    ("modes", "places"),
    [
        ([("n0", 2)], {"on"}),
        ([("n1", 2), ("n0", 1)], {"on", "near"}),
    ],
)
def test_a_run_warns_of_the_branch_cut(work, modes, places):
    parents = [mode("P", 2, m, **eigenmode(name)) for name, m in modes]
    warnings = " ".join(work.run(problem(BLACK_HOLE, parents, 3)).summary["warnings"])
    assert {word for word in ("on", "near") if f"{word} the branch cut" in warnings} == places
    assert "a convention and not a prediction" in warnings
    assert ("more nodes do not help" in warnings) == ("near" in places)


def test_memory_follows_from_the_flux(work):
    """Christodoulou's formula, with the flux of the first-order waves."""
    waves = [mode("P", 2, 2, **pulse(7.0, 2.0)), mode("A", 3, 2, 1e-3j + 5e-4, **pulse(7.0, 2.0))]
    run = work.run(problem(BLACK_HOLE, waves, 170, UNCHECKED, every=0.25))
    news = {key: make_interp_spline(run.u, h, k=7)(run.u, 1) for key, h in run.modes(1).items()}
    cosines, weights = np.polynomial.legendre.leggauss(10)
    flux = [
        sum(
            simpson(abs(sum(news[l, m] * harmonic(-2, l, m, theta) for l in (2, 3))) ** 2, x=run.u)
            for m in (-2, 2)
        )
        for theta in np.arccos(cosines)
    ]
    memory, expected = [], []
    for l in range(2, 7):
        scalar = np.array([harmonic(0, l, 0, theta) for theta in np.arccos(cosines)])
        factor = np.sqrt(math.factorial(l - 2) / math.factorial(l + 2))
        expected.append(factor * 2 * np.pi * np.sum(weights * scalar * flux))
        memory.append(run.h(2, l, 0)[-1] - run.h(2, l, 0)[0])
    assert memory == pytest.approx(expected, abs=1e-5 * abs(expected[0]))
    assert run.summary["energy"]["order1"] == pytest.approx(np.dot(weights, flux) / 8, rel=1e-5)


@pytest.mark.parametrize(
    ("parity", "l", "m", "n"),
    [("P", 2, 2, 0), ("A", 2, 1, 0), ("A", 3, 3, 0), ("P", 4, -2, 0), ("P", 2, 2, 1)],
)
def test_rotation_splits_and_mixes_the_modes_as_in_kerr(work, parity, l, m, n):
    spin = 1e-3
    modes = [rotation(spin), mode(parity, l, m, **eigenmode(f"n{n}"))]
    run = work.run(problem(BLACK_HOLE, modes, 12, UNCHECKED), WINDOWS)
    table = np.loadtxt(DATA / "kerr_slow_spin.csv", delimiter=",", skiprows=1)
    slope = complex(*table[(table[:, 0] == l) & (table[:, 1] == n)][0, 2:4])
    drift = np.polyfit(run.u, run.h(2, l, m) / run.h(1, l, m), 1)[0]
    assert 1j * drift == pytest.approx(m * spin * slope, rel=1e-4)
    assert any("resonance" in line for line in run.summary["warnings"])

    # A spheroidal harmonic, to first order in a omega (Press and Teukolsky, 1973).
    up = l + 1
    overlap = np.sqrt((up**2 - m**2) * (up**2 - 4) / (4 * up**2 - 1)) / up
    mixing = 2 * spin * hole_frequency(l, n) * overlap / up
    assert run.h(2, up, m) / run.h(1, l, m) == pytest.approx(mixing, rel=1e-4)
