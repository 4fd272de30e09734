"""Surveys of eigenmodes, with the rows at the difference of the frequencies."""

import numpy as np
import pytest

import tartini
from support.problems import (
    BLACK_HOLE,
    STATIC,
    along_mode,
    eigenmode,
    from_equilibrium,
    grids,
    mode,
    polytrope,
    rotation,
)
from support.program import Output, assert_identical, difference
from tartini import Mode

pytestmark = pytest.mark.filterwarnings("ignore::tartini.TartiniWarning")
FALLING = polytrope(8e-3, **along_mode(-9e-5))
FLUID = [
    Mode("polar", 2, 2, 1e-2 + 3e-3j, "f"),
    Mode("polar", 2, 0, 2e-3 - 4e-3j, "p1"),
    Mode("polar", 3, -1, 5e-3j, "f"),
    Mode("polar", 2, 1, -4e-3, "f"),
]
RINGDOWN = [
    Mode("polar", 2, 2, 0.1j),
    Mode("axial", 3, 1, 0.05 + 0.02j),
    Mode("axial", 2, 0, 0.03j),
]


@pytest.mark.parametrize(
    ("star", "keys", "modes", "end"),
    [
        (polytrope(8e-3, **along_mode(-0.05)), {"names": ["f", "p1"]}, FLUID, 40),
        pytest.param(FALLING, {"names": ["f", "p1"]}, FLUID, 120, marks=pytest.mark.long),
        pytest.param(
            STATIC, {"names": ["f", "p1"], "parities": "polar"}, FLUID, 10, marks=pytest.mark.long
        ),
        (BLACK_HOLE, {"name": "n0"}, RINGDOWN, 10),
    ],
)
def test_a_composed_survey_is_the_direct_run(work, star, keys, modes, end):
    numerics = grids(12, 14, step=0.04, tolerance=1e-3, exterior_stretch=1)
    keys = {"l_max": 3, "rotation": True, "shape": "eigenmode", **keys}
    survey = work.run(from_equilibrium(star, keys, end, numerics, every=0.125))
    tables = [mode(one.parity[0].upper(), *one[1:], **eigenmode(one.name or "n0")) for one in modes]
    content = from_equilibrium(star, [*tables, rotation(0.02j, m=1)], end, numerics, every=0.125)
    direct = work.run(content, "--set=second_order.non_radiative=false")
    composed = tartini.load_survey(survey.folder).compose(*modes, Mode("axial", 1, 1, 0.02j))
    # The response to a mode and its own mirror image is nearly singular, and magnifies rounding.
    for order, bound in ((1, 1e-10), (2, 1e-7)):
        assert difference(dict(composed.orders[order]), direct.modes(order)) < bound


def test_rows_have_their_names_and_frequencies(work):
    keys = {"l_max": 2, "daughter_l_min": 4, "shape": "eigenmode", "names": ["f", "P1"]}
    content = from_equilibrium(STATIC, {**keys, "rotation": True}, 300, grids(14, 20), every=2)
    rows = work.run(content).table()
    omega = {"f": 0.0488435, "p1": 0.1147289}
    labels = [(row["name_hat"], row["name_bar"], row["mirror"]) for row in rows]
    pairs = [("f", "f"), ("f", "p1"), ("p1", "p1")]
    assert labels == [(*pair, mirror) for mirror in ("false", "true") for pair in pairs]
    for row, (hat, bar, mirror) in zip(rows, labels, strict=True):
        assert (row["initial"], row["units"]) == ("driven", "G=c=Msun=1")
        if mirror == "false" or hat != bar:
            expected = omega[hat] + (omega[bar] if mirror == "false" else -omega[bar])
            assert abs(float(row["frequency"])) == pytest.approx(abs(expected), rel=1e-3)


def test_each_row_says_how_it_starts(work):
    keys = {"l_max": 2, "parities": "axial", "daughter_l_max": 2, "rotation": True}
    rows = work.run(from_equilibrium(STATIC, keys, 5, grids(12, 16))).table()
    assert [row["initial"] for row in rows] == ["equilibrium", "quiet", "quiet"]
    assert (rows[0]["flag"], rows[0]["peak"]) == ("stationary", "0")


def test_shards_keep_mirror_rows_with_their_sums(work):
    keys = {"l_max": 3, "parities": "polar", **eigenmode("f")}
    content = from_equilibrium(STATIC, keys, 4, grids(12, 16, estimate_error=True))
    for shard in range(2):
        work.run(content, "--shard", f"{shard}/2", folder=f"part {shard}", ranks=shard + 1)
    work.call("merge", "part 0", "part 1", "-o", "all")
    assert_identical(Output(work.path / "all"), work.run(content))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "exactly one of name, names"),
        ({"name": "f", "names": ["f"]}, "exactly one of name, names"),
        ({"names": []}, "a list of texts"),
        ({"names": ["f", "H1"]}, 'can have the mode "H1"'),
        ({"names": ["f"], "parities": "axial"}, 'can have the mode "f"'),
        ({"names": ["f", "g1"]}, 'no mode "g1" was found'),
    ],
)
def test_impossible_names_are_refused(work, keys, words):
    content = from_equilibrium(STATIC, {"l_max": 2, "shape": "eigenmode", **keys}, 5)
    assert words in work.call("check", work.write(content), code=2).stderr


@pytest.mark.parametrize(
    "keys",
    [
        {"l_min": 3, "l_max": 3, "daughter_l_min": 5},
        pytest.param({"l_max": 4, "rotation": True}, marks=pytest.mark.long),
    ],
)
def test_the_f_modes_of_a_collapse_meet_the_tolerance(work, keys):
    keys = {"shape": "eigenmode", "names": ["f"], **keys}
    run = work.run(from_equilibrium(FALLING, keys, 160, {"tolerance": 1e-4}))
    used = run.summary["numerics"]
    numerics = grids(
        used["interior_nodes"] * 3 // 2, used["exterior_nodes"] * 4 // 3, tolerance=1e-5
    )
    finer = work.run(from_equilibrium(FALLING, keys, 160, numerics)).data["survey/waveform"]
    assert {row["flag"] for row in run.table()} == {"ok", "zero_by_symmetry"}
    errors = [
        difference(*pair)
        for pair in zip(run.data["survey/waveform"], finer, strict=True)
        if pair[1].any()
    ]
    assert np.max(errors) < 1e-4


@pytest.mark.long
def test_the_faintest_rows_up_to_l_8_meet_the_tolerance_or_reach_rounding(work):
    """Rounding in a collapse is about 1e-13 for parents of unit amplitude."""
    star = polytrope(4e-3, **along_mode(-1e-5))
    keys = {"l_min": 8, "l_max": 8, "daughter_l_min": 14, "shape": "eigenmode", "names": ["f"]}
    rows, finer = (
        work.run(from_equilibrium(star, keys, 340, numerics)).data["survey/waveform"]
        for numerics in (
            {"tolerance": 1e-4, "estimate_error": False},
            grids(40, 48, tolerance=1e-6),
        )
    )
    errors, peaks = abs(rows - finer).max(axis=1), abs(finer).max(axis=1)
    assert np.all(errors <= np.where(peaks > 1e-9, 1e-4 * peaks, 1e-12))
