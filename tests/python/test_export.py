"""The exported files, as sxs, scri and kuibit read them."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest

import tartini
from tartini import export

MASS, THETA, PHI = 2.0, 0.9, 0.4
OMEGA, WIDTH = 0.6, 30.0
TIME = np.arange(-200, 200, 0.25)
INNER = slice(4, -4)  # the times that psi4 has
PACKET = np.exp(-1j * OMEGA * TIME - (TIME / WIDTH) ** 2)
ACCELERATION = ((1j * OMEGA + 2 * TIME / WIDTH**2) ** 2 - 2 / WIDTH**2) * PACKET
WAVES = tartini.Waveform(
    "packet",
    MASS,
    TIME,
    {1: {(2, 2): 0.75 * PACKET, (3, -1): 0.3j * PACKET.conj()}, 2: {(2, 2): 0.25 * PACKET}},
)


@pytest.fixture(scope="module")
def seen(peer_python, tmp_path_factory):
    """What the peers find in the exports of WAVES."""
    folder = tmp_path_factory.mktemp("exports")
    export.to_sxs(WAVES, folder)
    export.to_kuibit(WAVES, folder)
    script = Path(__file__).with_name("read_with_peers.py")
    printed = peer_python(script, folder, str(THETA), str(PHI))
    return json.loads(printed.splitlines()[-1])


def assert_series(found, time, values, accuracy):
    assert found[0] == pytest.approx(time, abs=1e-12)
    error = np.array(found[1]) + 1j * np.array(found[2]) - values
    assert np.abs(error).max() < accuracy * np.abs(values).max()


def strain_times_distance():
    _, plus, cross = WAVES.strain(THETA, PHI, "1 m")
    return (plus - 1j * cross) / (4.925490947e-6 * 299792458)


def test_sxs_and_scri_find_the_same_strain(seen):
    assert_series(seen["sxs strain"], TIME / MASS, strain_times_distance() / MASS, 1e-13)
    assert_series(seen["scri strain 2,2"], TIME / MASS, PACKET / MASS, 1e-15)
    assert seen["scri says"] == ["h", "Inertial", True]


def test_psi4_for_sxs_is_minus_the_second_derivative(seen):
    assert_series(seen["sxs psi4 2,2"], TIME[INNER] / MASS, -MASS * ACCELERATION[INNER], 1e-9)


def test_kuibit_finds_the_same_strain(seen):
    assert_series(seen["kuibit strain 2,2"], TIME, PACKET, 1e-15)
    assert_series(seen["kuibit strain"], TIME[INNER], strain_times_distance()[INNER], 1e-8)


def test_psi4_of_a_quasinormal_mode_has_its_frequency(computed, command, tmp_path):
    command("export", "kuibit", computed("hole"), "--order=1", "-o", tmp_path)
    with h5py.File(tmp_path / "mp_psi4.h5") as file:
        u, real, imaginary = file["l2_m2_r1.00"][()].T
    omega = (0.373671684 - 0.088962316j) / 2  # Schwarzschild's fundamental mode, for M = 2
    expected = -(omega**2) * 1e-3 * np.exp(-1j * omega * u)
    assert real + 1j * imaginary == pytest.approx(expected, rel=1e-6, abs=0)
    assert (
        "exists already"
        in command("export", "kuibit", computed("hole"), "-o", tmp_path, code=2).err
    )


def test_psi4_is_left_out_when_the_samples_are_too_far_apart(tmp_path):
    sparse = tartini.Waveform("sparse", MASS, TIME[::16], {1: {(2, 2): PACKET[::16]}})
    with pytest.warns(tartini.TartiniWarning, match="psi4 is left out.*output_every"):
        written = export.to_kuibit(sparse, tmp_path)
    assert written == list(tmp_path.iterdir()) == [tmp_path / "mp_strain.h5"]


def test_a_file_says_what_it_holds_and_which_harmonics_are_only_zeros(tmp_path):
    files = export.to_sxs(WAVES, tmp_path) + export.to_kuibit(WAVES.select(order=1), tmp_path)
    quantities = ["r h_lm / M", "= -r M d^2h", "r h_lm against", "= +r d^2h"]
    for path, quantity in zip(files, quantities, strict=True):
        with h5py.File(path) as file:
            assert quantity in file.attrs["quantity"]
            assert "h_plus - i h_cross" in file.attrs["convention"]
            assert (file.attrs["origin"], file.attrs["mass"]) == ("Tartini, from packet", MASS)
            assert list(file.attrs["orders"]) == ([1] if path.name.startswith("mp") else [1, 2])
            modes = file.get("Extrapolated_N2.dir", file).values()
            assert sum(mode.attrs["filled_with_zeros"] for mode in modes) == 10
            assert all(mode.attrs["filled_with_zeros"] != mode[:, 1:].any() for mode in modes)
