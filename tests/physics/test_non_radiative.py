"""The modes with l = 0 and 1: what the waves carry off, and changes of the background."""

import numpy as np
import pytest

from support.analysis import amplitudes, tones
from support.problems import (
    BLACK_HOLE,
    PULSATING,
    STATIC,
    STRANGE,
    dust,
    eigenmode,
    grids,
    hole_frequency,
    mode,
    polytrope,
    problem,
    pulse,
    rotation,
)
from support.program import WINDOWS, Output, difference

Y00 = 1 / np.sqrt(4 * np.pi)
FIELDS = ("g_tt", "g_xx", "g_thth", "rho", "p", "u_t")


def ringing(name):
    return [mode("P", l, m, 0.01, **eigenmode(name)) for l, m in [(2, 2), (3, 1)]]


def lost(charge):
    return np.subtract(charge["start"], charge["end"])


@pytest.mark.parametrize(
    ("star", "modes", "nodes"),
    [
        (BLACK_HOLE, [*ringing("n0"), mode("A", 2, 1, 0.01j, **eigenmode("n0"))], (8, 30)),
        (STATIC, ringing("f"), (20, 26)),
        (STRANGE, ringing("f"), (20, 26)),
        pytest.param(
            dust(9.0),
            [
                mode("P", 2, 2, 0.01, **pulse(24.0, 4.0)),
                mode("P", 2, 2, 0.01j, **pulse(26.0, 4.5)),
                mode("A", 2, 1, 0.01, **pulse(24.0, 4.0)),
            ],
            (32, 100),
            marks=pytest.mark.long,
        ),
        pytest.param(
            dust(5.0),
            [
                mode("P", 2, 2, 0.01),
                mode("A", 2, 1, 0.01j),
                mode("A", 2, 2, 0.01j),
                mode("P", 2, 1, 0.01, **pulse(16.0, 3.0)),
            ],
            (40, 170),  # the spin's junction holds third derivatives of the narrow pulse
            marks=pytest.mark.long,
        ),
    ],
)
def test_the_charges_lose_what_the_first_order_radiates(work, star, modes, nodes):
    """The star's own mass and spin follow its interior, and `junction` compares the two."""
    end = 80 if star["star"]["model"] == "dust" else 20
    evolved = [] if star["star"]["model"] == "dust" else [WINDOWS]
    summary = work.run(problem(star, modes, end, grids(*nodes), every=0.1), *evolved).summary
    charges = summary["charges"]["order2"]
    radiated = {
        "mass": summary["energy"]["order1"],
        "angular_momentum": summary["angular_momentum"]["order1"],
        "momentum": -summary["mass"] * np.array(summary["recoil"]["order1"]),
    }
    for name, flux in radiated.items():
        assert difference(lost(charges[name]), flux) < 1e-5, name
    for name in ("mass", "angular_momentum"):
        assert star is BLACK_HOLE or charges[name]["junction"] < 1e-5


def test_a_damped_mode_holds_the_energy_and_the_spin_that_it_will_radiate(work):
    """They come from the constraints inside the star, and the damping from the waves outside."""
    omega = complex(
        *work.report("modes", STATIC, "--l", 2, "--parity", "polar")["modes"][0]["omega"]
    )
    summary = work.run(problem(STATIC, ringing("f")[:1], 10, grids(20, 30))).summary
    mass, spin = (summary["charges"]["order2"][name] for name in ("mass", "angular_momentum"))
    share = -np.expm1(2 * omega.imag * 10)
    assert mass["start"] == pytest.approx(summary["energy"]["order1"] / share, rel=1e-5)
    assert spin["start"][2] == pytest.approx(2 * mass["start"] / omega.real, rel=1e-5)


def test_the_stationary_daughter_has_hartles_mass(work):
    content = problem(STRANGE, [rotation(0.06), rotation(0.08j / np.sqrt(2), m=1)], 0)
    summary = work.run({**content, "second_order": {"initial": "stationary"}}).summary
    charges = summary["charges"]
    assert charges["order1"]["angular_momentum"]["start"] == pytest.approx([0, 0.08, 0.06])
    expected = summary["moments"]["mass_shift"]
    assert charges["order2"]["mass"]["start"] == pytest.approx(expected, rel=1e-8)


def test_a_radially_unstable_star_keeps_its_waves_and_gives_up_its_charges(work):
    run = work.run(problem(polytrope(8e-3), [mode("A", 2)], 1200, grids(12, 12), every=10))
    assert "unstable to radial collapse" in run.process.stderr
    assert "order2" not in run.summary["charges"]
    assert np.isfinite(run.h(2, 4, 0)).all()


def monopole(work, amplitude, **columns):
    """A change of the background, whose profiles are functions of x."""
    x = np.linspace(0, 1, 21)
    rows = np.array([x, *(profile(x) for profile in columns.values())]).T
    np.savetxt(work.path / "change.csv", rows, delimiter=",", header=",".join(["x", *columns]))
    return mode("P", 0, 0, amplitude / Y00, shape="file", file="change.csv")


def derivatives(values, step):
    """The first two Taylor coefficients, from five values that lie a step apart."""
    weights = np.array([[1, -8, 0, 8, -1], [-1, 16, -30, 16, -1]]) / [[12 * step], [24 * step**2]]
    return np.tensordot(weights, np.array(values), 1)


def faster(change):
    return polytrope(radial_velocity=-0.01 + change)


def larger(change):
    """Dust of the same density, whose g_thth is linear in the change."""
    factor = np.sqrt(1 + 2 * change)
    return dust(6.0 * factor, mass=factor**3)


@pytest.mark.parametrize("family", [faster, larger])
def test_a_monopole_and_its_square_are_differences_of_backgrounds(work, family):
    step = 1e-3
    change = (
        monopole(work, 1, velocity=lambda x: x) if family is faster else mode("P", 0, 0, 1 / Y00)
    )
    points = [(t, x, 1.0, 0.0) for t in (5.0, 12.0) for x in (0.0, 0.5, 1.0)]

    def sample(star, **options):
        content = problem(star, [change], 0, grids(24, 12, tolerance=1e-9), **options)
        fields = work.sample(content, "interior", points)
        return np.array([fields[name] for name in FIELDS])

    found = sample(family(0))
    neighbours = [sample(family(k * step), second_order=False)[..., 0] for k in range(-2, 3)]
    for order, expected in enumerate(derivatives(neighbours, step), start=1):
        for name, own, wanted in zip(FIELDS, found[..., order], expected, strict=True):
            scale = max(abs(wanted).max(), abs(found[FIELDS.index(name), :, 0]).max())
            assert abs(own - wanted).max() <= 1e-6 * scale, (order, name)


def test_a_monopole_reports_the_change_of_mass(work):
    run = work.run(problem(larger(0), [mode("P", 0, 0, 1e-3 / Y00)], 40, grids(16, 12)))
    for order, expected in [(1, 3e-3), (2, 1.5e-6)]:
        assert run.data[f"charges/order{order}/mass"] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("parity", "scales"),
    [("P", False), ("A", True)]
    + [pytest.param(*case, marks=pytest.mark.long) for case in [("A", False), ("P", True)]],
)
def test_a_monopole_changes_a_wave_as_the_background_does(work, parity, scales):
    """A pulsating star is made faster, or collapsing dust larger with all its lengths."""
    step, nodes = 2e-4, 120 if scales and parity == "P" else 100
    numerics = grids(24, nodes, exterior_stretch=2, tolerance=1e-8)

    def strain(change, *more):
        size = 1 + change * scales
        star = dust(9.0 * size, mass=size) if scales else faster(change / 8)
        wave = mode(parity, 2, 2, size, **pulse(27.0 * size, 4.5 * size))
        content = problem(star, [wave, *more], 50, numerics)
        content["second_order"] = {"enabled": bool(more), "non_radiative": False}
        run = work.run(content)
        return run.h(1 + len(more), 2, 2)[run.u >= 0]

    if scales:
        change = monopole(work, 1, xi=lambda x: 9 * x, compression=lambda x: 0 * x - 2)
    else:
        change = monopole(work, 1, velocity=lambda x: x / 8)
    expected = (strain(step) - strain(-step)) / (2 * step)
    assert difference(strain(0, change), expected) < 1e-4


def test_a_change_of_mass_shifts_the_ringdown_of_the_black_hole(work):
    """The late wave is that of the first order, with the time rescaled and a new amplitude."""
    change = 3e-3  # of the mass, at the same density
    modes = [mode("A", 2, 2, 1e-6), mode("P", 0, 0, change / 3 / Y00)]
    run = work.run(problem(dust(4.0), modes, 110, grids(24, 40)))
    late = run.u > 70
    omega, overtone = hole_frequency(2, 0), hole_frequency(2, 1)
    u = run.u[late]
    tails = [(u / u[0]) ** -n for n in (3, 4, 5)]
    ringing = tones(u, [omega])
    first = amplitudes(run.h(1, 2, 2)[late], ringing + tones(u, [overtone]) + tails)[0][0]
    growing = [u * tone for tone in ringing]
    second = amplitudes(run.h(2, 2, 2)[late], growing + tones(u, [omega, overtone]) + tails)[0][0]
    assert second / first == pytest.approx(1j * omega * change, rel=1e-2)


@pytest.mark.parametrize("l", [0, 1])
def test_an_eigenmode_of_low_l_rings_at_its_frequency_and_radiates_nothing(work, l):
    listed = work.report("modes", STATIC, "--l", l, "--parity", "polar")["modes"][0]
    assert listed["name"] == ["F", "p1"][l]
    omega = complex(*listed["omega"])
    assert abs(omega.imag) < 1e-12
    content = problem(STATIC, [mode("P", l, 0, **eigenmode(listed["name"]))], 10, grids(16, 20))
    times = np.linspace(0, 200, 9)
    density = work.sample(content, "interior", [(t, 0.8, 1.0, 0.0) for t in times])["rho"][:, 1]
    assert abs(amplitudes(density, tones(times, [omega]))[1]).max() < 1e-6 * abs(density).max()
    assert not work.run(content).modes(1)


@pytest.mark.parametrize("l", [0, 1])
def test_a_black_hole_has_no_eigenmode_of_low_l(work, l):
    file = work.write(problem(BLACK_HOLE, [mode("P", l, **eigenmode("n0"))], 10))
    assert "use another shape" in work.call("check", file, code=2).stderr


def test_a_survey_from_l_zero_has_the_charges_of_a_direct_run(work):
    numerics = grids(12, 16, step=0.05)
    content = problem(PULSATING, {"l_min": 0, "l_max": 2}, 6, numerics)
    survey = work.run(content)
    rows = {
        tuple(row[key] for key in ("l_hat", "l_bar", "l", "channel")): k
        for k, row in enumerate(survey.table())
    }
    assert len(rows) == 39  # what the triangle rule allows, without two axial l = 0

    def direct(*modes):
        return work.run(problem(PULSATING, list(modes), 6, numerics))

    charges, waves = survey.data["survey/charge"], survey.data["survey/waveform"]
    mass = rows["2", "2", "0", "PPP"]
    expected = direct(mode("P", 2, 0, 1)).data["charges/order2/mass"]
    assert difference(charges[mass] / np.sqrt(5), expected) < 1e-11  # over <2 0 2 0|0 0>
    assert survey.table()[mass]["flag"] == "non_radiative"
    assert not waves[mass].any()

    wave = rows["0", "2", "2", "PAA"]
    expected = direct(mode("P", 0, 0, 1), mode("A", 2, 2, 1)).h(2, 2, 2)
    assert difference(waves[wave], expected) < 1e-11
    assert np.isnan(charges[wave]).all()

    for shard in range(2):
        work.run(content, "--shard", f"{shard}/2", folder=f"part{shard}")
    work.call("merge", "part0", "part1", "-o", "whole")
    merged = Output(work.path / "whole").data["survey/charge"]
    assert difference(np.nan_to_num(merged), np.nan_to_num(charges)) < 1e-11


def test_a_dipole_daughter_on_uniform_dust_does_not_depend_on_the_grids(work):
    """There the constraints leave a part of its gauge free, which rounding must not choose."""
    points = [(3.0, 0.7, theta, 0.0) for theta in (0.3, np.pi - 0.3)]

    def odd_part(*nodes):
        content = problem(dust(8.0), [mode("P", 2), mode("P", 3)], 0, grids(*nodes))
        return np.diff(work.sample(content, "interior", points)["g_thth"][:, 2])

    assert difference(odd_part(16, 20), odd_part(24, 28)) < 1e-3
