"""Opening results, and the strain at a detector."""

import io
import json
from dataclasses import replace

import h5py
import numpy as np
import pytest

import tartini


def test_the_flux_of_the_strain_is_the_energy_in_the_summary(computed):
    folder = computed("hole")
    waves = tartini.load_run(folder).waveform.select(order=1)
    light, newton, sun, metres = 299792458.0, 6.67430e-11, 1.98841e30, 3.0856775815e20
    joules = 0
    for cosine, weight in zip(*np.polynomial.legendre.leggauss(4), strict=True):
        for phi in np.arange(5) * 2 * np.pi / 5:
            seconds, *polarisations = waves.strain(np.arccos(cosine), phi, "10 kpc")
            for h in polarisations:
                rate = np.polynomial.Chebyshev.fit(seconds, h, 24).deriv()
                integral = (rate**2).integ(lbnd=0)(seconds[-1])
                joules += weight * (2 * np.pi / 5) * metres**2 * integral
    joules *= light**3 / (16 * np.pi * newton)
    energy = json.loads((folder / "summary.json").read_text())["energy"]["order1"]
    assert joules / (sun * light**2) == pytest.approx(energy, rel=1e-5)


def test_a_rotating_quadrupole_has_the_textbook_polarisations():
    u = np.linspace(0, 20, 50)
    h22 = np.exp(-0.3j * u)
    waves = tartini.Waveform("", 1, u, {1: {(2, 2): h22 / 4}, 2: {(2, 2): 3 * h22 / 4}})
    waves.orders[1][2, -2] = h22.conj()
    theta, phi = 0.8, 0.5
    seconds, plus, cross = waves.strain(theta, phi, "1.476625 km")
    size, phase = np.sqrt(5 / (4 * np.pi)), 0.3 * u - 2 * phi
    assert seconds == pytest.approx(u * 4.925491e-6, rel=1e-7)
    assert plus == pytest.approx(size * (1 + np.cos(theta) ** 2) / 2 * np.cos(phase), abs=1e-7)
    assert cross == pytest.approx(size * np.cos(theta) * np.sin(phase), abs=1e-7)


def test_the_command_prints_the_strain(computed, command):
    folder = computed("star")
    printed = command("strain", folder, "--theta=1", "--phi=2", "--distance=3Mpc", "--order=2")
    table = np.genfromtxt(io.StringIO(printed.out), delimiter=",", names=True)
    expected = tartini.load_run(folder).waveform.select(order=2).strain(1, 2, "3 Mpc")
    for name, column in zip(("seconds", "h_plus", "h_cross"), expected, strict=True):
        assert np.array_equal(table[name], column)


@pytest.mark.parametrize(
    ("option", "cure"),
    [
        ("--distance=10", "with a unit"),
        ("--distance=0 kpc", "positive"),
        ("--distance=10 mpc", "Mpc"),
        ("--theta=90", "radians"),
        ("--phi=nan", "radians"),
        ("--l=7", "order 2 has l in [2]"),
        ("--mode=polar,2,2,1", "for a survey"),
    ],
)
def test_bad_usage_is_refused(computed, command, option, cure):
    printed = command("strain", computed("collapse"), "--theta=1", "--distance=1pc", option, code=2)
    assert cure in printed.err
    assert printed.out == ""


def test_an_unfinished_run_opens_with_a_warning(computed, command):
    folder = computed(
        "hole",
        "--set",
        "time.end=1e5",
        "--set",
        "numerics.stepping=runge_kutta",
        "--walltime",
        "00:00:03",
        code=75,
    )
    with pytest.warns(tartini.TartiniWarning, match="unfinished"):
        run = tartini.load_run(folder)
    assert not run.complete
    assert run.time.size == run.waveform.orders[2][4, 4].size < 2e5
    assert "--resume" in command("converge", folder, code=2).err


def test_the_file_is_closed_and_a_newer_format_refused(copied):
    path = copied("collapse")
    run = tartini.load(path)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    assert run.waveform.orders[2][2, 0].any()
    with pytest.raises(tartini.TartiniError, match=r"result\.h5: it has format version 99"):
        tartini.load(path)


def test_missing_and_damaged_files_are_named(copied, command, tmp_path):
    plot = ("plot", "collapse", tmp_path, "-o", tmp_path / "figure.png")
    assert "result.h5: there is no such file" in command(*plot, code=2).err
    path = copied("collapse")
    path.write_bytes(path.read_bytes()[:2000])
    assert f"{path}: cannot read it" in command(*plot, code=4).err


def test_a_profile_is_static_only_if_it_stays_at_rest(computed):
    """A profile has no key that tells, and an older summary does not say either."""

    def as_profile(name, **says):
        run = tartini.load(computed(name))
        summary = {key: value for key, value in run.summary.items() if key != "static"} | says
        return replace(run, input='[star]\nmodel = "profile"\n', summary=summary)

    assert as_profile("star").is_static
    assert not as_profile("collapse").is_static
    assert not as_profile("star", static=False).is_static
    assert tartini.load(computed("hole")).is_static
