"""Harmonics and coupling coefficients against closed forms and identities."""

import numpy as np
import pytest
from numpy import cos, pi, sin, sqrt

from tartini.angular import clebsch_gordan, spin_weighted_harmonic

CLOSED_FORMS = {
    (2, 2): lambda t: sqrt(5 / (64 * pi)) * (1 + cos(t)) ** 2,
    (2, 1): lambda t: sqrt(5 / (16 * pi)) * sin(t) * (1 + cos(t)),
    (2, 0): lambda t: sqrt(15 / (32 * pi)) * sin(t) ** 2,
    (2, -1): lambda t: sqrt(5 / (16 * pi)) * sin(t) * (1 - cos(t)),
    (2, -2): lambda t: sqrt(5 / (64 * pi)) * (1 - cos(t)) ** 2,
    (3, 3): lambda t: -sqrt(21 / (2 * pi)) * cos(t / 2) ** 5 * sin(t / 2),
    (3, 2): lambda t: sqrt(7 / (4 * pi)) * cos(t / 2) ** 4 * (3 * cos(t) - 2),
    (4, 4): lambda t: 3 * sqrt(7 / pi) * cos(t / 2) ** 6 * sin(t / 2) ** 2,
}


@pytest.mark.parametrize(("l", "m"), CLOSED_FORMS)
def test_harmonics_match_closed_forms(l, m):
    for theta in (0, 0.4, 2.2, pi):
        expected = CLOSED_FORMS[l, m](theta) * np.exp(0.7j * m)
        assert spin_weighted_harmonic(l, m, theta, 0.7) == pytest.approx(expected, abs=1e-14)


def test_harmonics_of_the_highest_daughter_obey_the_addition_theorem():
    total = sum(abs(spin_weighted_harmonic(128, m, 1.1, 0)) ** 2 for m in range(-128, 129))
    assert total == pytest.approx(257 / (4 * pi), rel=1e-12)


def test_clebsch_gordan_matches_tables():
    assert clebsch_gordan(1, 1, 1, -1, 1) == pytest.approx(sqrt(1 / 2))
    assert clebsch_gordan(2, 0, 2, 0, 2) == pytest.approx(-sqrt(2 / 7))
    assert clebsch_gordan(2, 2, 2, -2, 4) == pytest.approx(sqrt(1 / 70))
    assert clebsch_gordan(2, 0, 1, 1, 2) == pytest.approx(-sqrt(1 / 2))
    assert clebsch_gordan(3, 2, 2, 0, 3) == 0  # a zero that no selection rule gives
    assert clebsch_gordan(2, 2, 2, 2, 3) == 0


def test_clebsch_gordan_is_complete_at_high_l():
    total = sum(clebsch_gordan(64, 7, 60, -11, l) ** 2 for l in range(125))
    assert total == pytest.approx(1, rel=1e-13)
