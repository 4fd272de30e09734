"""Bad input is refused with its line and its cure, and untidy input is read."""

import pytest

GOOD = """\
[star]
model = "dust"
mass = 1.0
radius = 4.0

[[mode]]
parity = "axial"
l = 2
m = 1
amplitude = 1e-3

[time]
end = 10.0  # up to 10 M°
"""


@pytest.mark.parametrize(
    ("old", "new", "line", "cure"),
    [
        ("radius", "raduis", 4, "did you mean radius?"),
        ("[time]", "[tmie]", 12, "did you mean time?"),
        ("m = 1", "end = 1", 9, "it belongs in [time]"),
        ("m = 1", "m = -3", 9, "give m from -2 to 2"),
        ("4.0", "1.9", 4, "give more than 2 mass"),
        ("4.0", "nan", 4, "not finite"),
        ("1e-3", "[1, inf]", 10, "not finite"),
        ("1e-3", "1e999", 10, "give"),
        ("4.0", "4,5", 4, "decimal point"),
        ("4.0", '"4 kn"', 4, "km"),
        ('"dust"', "dust", 2, "in quotes"),
        ('"dust"', "“dust”", 2, "plain quotes"),
        ('"axial"', '"axail"', 7, "did you mean axial?"),
        ("l = 2", "l = 2.5", 8, "a whole number"),
        ("l = 2", "l = 65", 8, "to 64"),
        ("l = 2\nm = 1", "l = 0", 8, "there is no axial l = 0"),
        ("l = 2", 'l = 1\nshape = "wave"\ncentre = 20\nwidth = 3', 9, "no waves with l < 2"),
        ("m = 1", "centre = 9", 9, "remove it"),
        ("m = 1", 'shape = "rotation"', 9, "axial with l = 1"),
        ("m = 1", 'shape = "eigenmode"\nname = "f"', 9, "only a static background"),
        ("10.0", "-1.0", 13, "from 0"),
        ("10.0", "1e11", 13, "lower time.end"),
        ("mass = 1.0\n", "", 1, "add it"),
    ],
)
def test_bad_input_names_the_line_and_the_cure(work, old, new, line, cure):
    file = work.write(GOOD.replace(old, new))
    done = work.call("run", file, "-o", "out", code=2)
    assert f"{file}:{line}:" in done.stderr
    assert cure in done.stderr
    assert done.stdout == ""
    assert not (work.path / "out").exists()


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        ([], "give a command"),
        (["run", "absent.toml", "-o", "out"], "absent.toml"),
        (["run", "INPUT"], "--output"),
        (["run", "INPUT", "-o", "out", "--resume", "--overwrite"], "excludes"),
        (["run", "INPUT", "-o", "out", "--walltime", "soon"], "HH:MM:SS"),
        (["star", "INPUT", "--set", "star.mas=2"], "did you mean mass?"),
        (["star", "INPUT", "--set", "mass"], "section.key=value"),
        (["modes", "INPUT", "--l", "2", "--parity", "axial"], "only a static background"),
    ],
)
def test_bad_usage(work, words, cure):
    file = work.write(GOOD)
    assert cure in work.call(*(file if word == "INPUT" else word for word in words), code=2).stderr


@pytest.mark.parametrize(
    "content",
    ["a = " + "[\n" * 100_000, "# padding\n" * 200_000, "\0\1\2" * 50],
    ids=["deep", "large", "binary"],
)
def test_a_file_that_is_no_input_is_refused(work, content):
    file = work.write(content)
    assert file.name in work.call("check", file, code=2).stderr


SAVED = {
    "byte-order mark": GOOD.encode("utf-8-sig"),
    "UTF-16": GOOD.encode("utf-16"),
    "Windows": GOOD.replace("\n", "\r\n").encode("cp1252"),
    "tabs": GOOD.replace(" = ", "\t=\t").encode(),
    "capitals": GOOD.upper().encode(),
    "whole numbers": GOOD.replace(".0", "").encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_input_as_people_save_it(work, form):
    (work.path / "saved.toml").write_bytes(SAVED[form])
    assert work.report("star", work.path / "saved.toml") == work.report("star", GOOD)


def test_units(work):
    report = work.report(
        "star", GOOD, "--set", "star.radius=12 km", "--set", "star.mass=9.850981894 us"
    )
    assert report["radius"] == pytest.approx(12 / 1.47662504, rel=1e-8)
    assert report["mass"] == pytest.approx(2, rel=1e-9)


POINTS = "region,t,x,theta,phi\ninterior,1,0.5,1,0\nexterior,2,0.25,2,1\n"


def test_points_as_people_save_them(work):
    untidy = "My points\r\n\r\n" + POINTS.upper().replace(",", "; ").replace("\n", "\r\n\r\n")
    (work.path / "clean.csv").write_text(POINTS)
    (work.path / "saved.csv").write_bytes(untidy.encode("utf-16"))
    file = work.write(GOOD)
    clean = work.call("sample", file, "clean.csv").stdout
    assert work.call("sample", file, "saved.csv").stdout == clean
    assert [line[:4] for line in clean.split()[1:]] == [
        f"{p},{o}," for p in (0, 1) for o in (0, 1, 2)
    ]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.5", "1.5", "from 0 to 1"),
        ("0.5", '"0,5"', "comma"),
        ("interior,1", "interior,50", "inside the horizon"),
        ("interior", "inside", "interior or exterior"),
    ],
)
def test_bad_points(work, old, new, words):
    (work.path / "points.csv").write_text(POINTS.replace(old, new))
    message = work.call("sample", work.write(GOOD), "points.csv", code=2).stderr
    assert "points.csv:2" in message
    assert words in message
