"""Composing modes from a survey, against direct runs."""

from dataclasses import replace

import h5py
import numpy as np
import pytest

import tartini
from tartini import Mode, Multipole, Triple

POLAR_2 = Multipole("polar", 2)


def assert_same(composed, direct, accuracy):
    assert composed.keys() == direct.keys()
    for key, series in direct.items():
        assert np.abs(composed[key] - series).max() <= accuracy * np.abs(series).max(), key


def test_a_composed_survey_is_the_direct_run(computed, star_modes):
    composed = tartini.load_survey(computed("survey")).compose(*star_modes)
    direct = tartini.load_run(computed("star")).waveform
    assert_same(composed.orders[2], direct.orders[2], 1e-9)
    first = dict(direct.orders[1])
    for m in (1, -1):  # the axial parent is steady, and the run holds its rounding error
        assert np.abs(first.pop((2, m))).max() < 1e-9 * np.abs(first[2, 2]).max()
    assert_same(composed.orders[1], first, 1e-9)


def test_the_coupling_of_an_eigenmode_is_the_direct_run(computed):
    survey = tartini.load_survey(computed("hole_survey"))
    mode = Mode("polar", 2, 2, 1e-3)
    direct = tartini.load_run(computed("hole")).waveform.orders[2]
    assert_same(survey.coupling(mode, mode).orders[2], {(4, 4): direct[4, 4]}, 1e-9)
    assert_same(survey.compose(mode).orders[2], direct, 1e-9)
    early = replace(survey, table=survey.table[survey.table["mirror"] == "false"])
    with pytest.raises(tartini.TartiniError, match="complex conjugate"):
        early.compose(mode)


@pytest.mark.parametrize("bar", [Mode("polar", 2, 1, 2j), Mode("axial", 3, 1, 2j)])
def test_a_coupling_is_the_cross_term_of_two_modes(computed, bar):
    survey = tartini.load_survey(computed("survey"))
    hat = Mode("polar", 2, 2, 3)
    cross = {key: h for key, h in survey.compose(hat, bar).orders[2].items() if key[1] == 3}
    assert cross
    assert_same(survey.coupling(hat, bar).orders[2], cross, 1e-14)
    assert_same(survey.coupling(bar, hat).orders[2], cross, 1e-14)


def test_a_flagged_row_never_becomes_a_number(copied, command, tmp_path):
    path = copied("survey")
    k = tartini.load_survey(path).triples[Triple(POLAR_2, POLAR_2, 4)]
    with h5py.File(path, "r+") as file:
        table = file["survey/triples"][()]
        table["flag"][k], table["peak"][k] = "unresolved", np.nan
        file["survey/triples"][...] = table
        file["survey/waveform"][k] = complex(np.nan, np.nan)
    waves = tartini.load_survey(path).compose(Mode("polar", 2, 2, 1e-3))
    assert all(np.isnan(waves.orders[2][4, m]).all() for m in (-4, 0, 4))
    assert np.isfinite(waves.select(l=[2]).strain(1, 0, "1 kpc").plus).all()
    for words in (
        ("strain", path, "--theta=1", "--distance=1kpc"),
        ("export", "sxs", path, "-o", tmp_path / "export"),
        ("plot", "waveform", path, "-o", tmp_path / "figure.png"),
    ):
        assert "flagged unresolved" in command(*words, "--mode=polar,2,2,1e-3", code=2).err
    assert list(tmp_path.iterdir()) == [path]


def test_a_row_that_was_filtered_out_is_not_zero(computed):
    folder = computed("survey", "--set", "survey.l_max=2", "--set", "survey.daughter_l_max=3")
    waves = tartini.load_survey(folder).compose(Mode("polar", 2, 2, 1e-3))
    assert np.isnan(waves.orders[2][4, 4]).all()
    with pytest.raises(tartini.TartiniError, match=r"no row .* l = 4 \(widen"):
        waves.total()


@pytest.mark.parametrize(
    ("mode", "cure"),
    [
        (Mode("polar", 4, 0), "not a parent"),
        (Mode("polar", 2, 3), "m from -2 to 2"),
        (Mode("polar", 2, 0, 1j), "real amplitude"),
        (Mode("polar", 2, 1, np.nan), "finite"),
    ],
)
def test_impossible_modes_are_refused(computed, mode, cure):
    with pytest.raises(tartini.TartiniError, match=cure):
        tartini.load_survey(computed("survey")).compose(mode)
