"""The collapse of a ball of dust, which is the paper's own application."""

import numpy as np
import pytest

from support.analysis import fit_frequency, rotated, tones
from support.problems import REFERENCE, dust, grids, hole_frequency, mode, problem, pulse, rotation
from support.program import DATA, difference


@pytest.mark.parametrize("radius", [4, 8])
@pytest.mark.parametrize(("profile", "taper"), [("cubic", 0), ("tapered", 2)])
def test_first_order_matches_null_diamonds(work, radius, profile, taper):
    expected = REFERENCE[f"dust_{radius}_{profile}"]
    current = [mode("A", 2, 0, 1.0, taper=taper)]
    run = work.run(problem(dust(radius), current, 200, second_order=False))
    phi = np.array(expected["waveform"]["phi"])
    assert difference(run.h(1, 2, 0)[: len(phi)], -1j * np.sqrt(1.5) * phi) < 1e-4
    assert run.summary["energy"]["order1"] == pytest.approx(expected["energy"], rel=1e-4)


def test_the_hole_rings_at_its_quasinormal_frequency(work):
    run = work.run(problem(dust(), [mode("A", 2, 0, 1.0)], 160, second_order=False))
    u, strain = run.u[run.u >= 70], run.h(1, 2, 0)[run.u >= 70]
    tail = [(u / u[0]) ** -power for power in range(3, 12)]
    others = tones(u - u[0], [hole_frequency(2, 1)]) + tail
    assert abs(fit_frequency(u, strain, 0.37 - 0.09j, others) / hole_frequency(2, 0) - 1) < 1e-6


@pytest.mark.parametrize(("radius", "energy"), [(4, 1.074928e-3), (8, 2.005796e-3)])
def test_rotation_radiates_at_second_order(work, radius, energy):
    spin = 0.1
    run = work.run(problem(dust(radius), [rotation(spin)], 150))
    _, psi = np.loadtxt(DATA / f"rotating_dust_R{radius}.txt", unpack=True)
    assert run.summary["energy"]["order2"] == pytest.approx(energy * spin**4, rel=1e-4)
    assert difference(run.h(2, 2, 0)[: len(psi)], np.sqrt(6) * spin**2 * psi) < 1e-5
    assert run.summary["energy"]["order1"] == 0
    assert run.summary["warnings"] == []


def test_the_late_exterior_is_that_of_kerr(work):
    x = np.array([0.05, 0.3, 0.6])
    points = [(300, place, theta, 0) for place in x for theta in (0, np.pi / 2)]
    g = work.sample(problem(dust(), [rotation(1.0)], 0), "exterior", points)
    r = np.sqrt(g["g_thth"][::2, 0])
    quadrupole = (g["g_thth"][::2, 2] - g["g_thth"][1::2, 2]) / (1.5 * r**2)
    assert quadrupole == pytest.approx(-2 * (1 / r**3 + 2 / r**4), rel=1e-6)
    assert g["g_tph"][1::2, 1] == pytest.approx(-2 / r, rel=1e-12)


def test_tilting_the_axis_rotates_the_waveform(work):
    angles = 0.4, 1.1, 0
    axis = rotated({(1, 0): 0.1}, *angles)
    tilted = [rotation(axis[1, 0].real), rotation(axis[1, 1], m=1)]
    runs = [work.run(problem(dust(), m, 30, grids(16, 20))) for m in ([rotation(0.1)], tilted)]
    assert difference(runs[1].modes(2), rotated(runs[0].modes(2), *angles)) < 1e-11


def mean_residuals(run):
    return np.array(
        [run.data[f"diagnostics/{n}_order2"].mean() for n in ("constraints", "junction")]
    )


def test_residuals_of_the_rotating_ball_converge(work):
    """Its initial data have a kink, so they do so like a power of the nodes."""
    coarse, medium, fine = (
        mean_residuals(work.run(problem(dust(), [rotation(0.1)], 20, grids(n, n))))
        for n in (16, 32, 64)
    )
    assert np.all(medium < coarse / 2)
    assert np.all(fine < medium / 2)
    assert np.all(fine < 1e-4)


def test_residuals_of_smooth_axial_waves_converge_exponentially(work):
    waves = [mode("A", l, 1, **pulse(13.0, 2.0)) for l in (2, 3)]
    coarse, fine = (
        mean_residuals(work.run(problem(dust(6.0), waves, 20, grids(*nodes))))
        for nodes in [(24, 48), (44, 112)]
    )
    assert np.all(fine < coarse / 100)
    assert np.all(fine < 1e-4)
