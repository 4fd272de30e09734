"""Symmetries, on seeded random modes. They hold at any resolution."""

import numpy as np
import pytest

from support.analysis import rotated
from support.problems import COLLAPSING, PULSATING, STATIC, dust, grids, mode, problem
from support.program import difference

STARS = [STATIC, PULSATING, COLLAPSING, dust(5.0, taper=1)]
SEEDS = pytest.mark.parametrize("seed", range(len(STARS)))


def random_field(rng, l):
    """The coefficients of a real field with one l."""
    field = {(l, 0): rng.normal()}
    for m in range(1, l + 1):
        field[l, m] = complex(*rng.normal(size=2))
        field[l, -m] = (-1) ** m * np.conj(field[l, m])
    return field


def as_modes(parity, field, factor=1):
    return [
        mode(
            parity,
            l,
            m,
            1e-4 * factor * (value if m else value.real),
            shape="fluid" if l > 1 else "rotation",
        )
        for (l, m), value in field.items()
        if m >= 0
    ]


def random_parents(seed):
    rng = np.random.default_rng(seed)
    parents = [("P", rng.integers(2, 5)), ("A", seed % 3 + 1), (rng.choice(["P", "A"]), 5)]
    return rng, [(parity, random_field(rng, int(l))) for parity, l in parents]


def evolve(work, seed, modes):
    return work.run(problem(STARS[seed], modes, 6, grids(10, 14)))


@SEEDS
def test_rotating_the_parents_rotates_the_daughters(work, seed):
    rng, parents = random_parents(seed)
    angles = rng.uniform(0, np.pi, 3)
    before = evolve(work, seed, [m for p, field in parents for m in as_modes(p, field)])
    after = evolve(
        work, seed, [m for p, field in parents for m in as_modes(p, rotated(field, *angles))]
    )
    for order in (1, 2):
        assert difference(after.modes(order), rotated(before.modes(order), *angles)) < 1e-11


@SEEDS
def test_the_response_is_bilinear_and_symmetric(work, seed):
    rng, (first, second, _) = random_parents(seed)

    def response(a, b, step=1):
        return evolve(work, seed, (as_modes(*first, a) + as_modes(*second, b))[::step]).modes(2)

    a, b = rng.normal(size=2)
    plus, minus, twice = response(1, 1), response(1, -1), response(2, 1)
    expected = {}
    for key in plus:
        cross = (plus[key] - minus[key]) / 2
        own = (twice[key] - plus[key] - cross) / 3
        expected[key] = a * a * own + a * b * cross + b * b * (plus[key] - cross - own)
    assert difference(response(a, b, step=-1), expected) < 1e-10


def test_forbidden_triples_give_nothing(work):
    run = evolve(work, 1, [mode("P", 2, 0), mode("P", 7, 0)])
    assert set(run.modes(2)) == {(l, 0) for l in (2, 4, 5, 6, 7, 8, 9, 10, 12, 14)}
    assert all(np.all(strain.imag == 0) for strain in run.modes(2).values())  # none is axial


@pytest.mark.parametrize("seed", range(2))
def test_the_field_is_real(work, seed):
    """Then a polar strain has h(l, -m) = (-1)^m conj h(l, m), and an axial one the other sign."""
    parity, field = random_parents(seed)[1][2]
    run = evolve(work, seed, as_modes(parity, field))
    for order, sign in [(1, 1 if parity == "P" else -1), (2, 1)]:
        modes = run.modes(order)
        mirrored = {(l, -m): sign * (-1) ** m * np.conj(h) for (l, m), h in modes.items()}
        assert difference(mirrored, modes) < 1e-14
