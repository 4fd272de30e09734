"""Static stars by SciPy's integration, and the files in which other codes would keep them."""

import json
from functools import cache

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import PchipInterpolator

from support.tables import G_CM3, LIGHT

CENTIMETRES = 4.925490947e-6 * LIGHT  # the code's unit of length
GRAMS = G_CM3 * CENTIMETRES**3
DYN_CM2 = G_CM3 * LIGHT**2
SOLAR_RADIUS = 6.957e10 / CENTIMETRES


class Integrated:
    """`matter` gives n, rho and p at a log-enthalpy."""

    def __init__(self, matter, centre, tolerance=1e-11):
        self.matter = matter

        def structure(h, unknowns):
            (r, m), (_, rho, p) = unknowns, matter(max(h, 0.0))
            dr = -r * (r - 2 * m) / (m + 4 * np.pi * r**3 * p)
            return dr, 4 * np.pi * r**2 * rho * dr

        _, rho, p = matter(centre)
        r = np.sqrt(1e-10 * centre / (2 * np.pi * (rho / 3 + p)))
        span, start = [centre * (1 - 1e-10), 0], [r, 4 / 3 * np.pi * rho * r**3]
        done = solve_ivp(
            structure, span, start, "DOP853", rtol=tolerance, atol=1e-30, dense_output=True
        )
        self.radius, self.mass = done.y[:, -1]
        h = span[0] * np.cos(np.linspace(0, np.pi / 2, 4000))
        r, m = done.sol(h)
        self.h, self.m = PchipInterpolator(r**2, h), PchipInterpolator(r**2, m / r**3)

    def at(self, r):
        """n, rho, p and m."""
        inside = np.minimum(r, self.radius)
        state = np.where(r < self.radius, self.matter(np.maximum(self.h(inside**2), 0)), 0)
        return *state, self.m(inside**2) * inside**3


def polytropic(K, gamma):
    def matter(h):
        n = (np.expm1(h) * (gamma - 1) / (gamma * K)) ** (1 / (gamma - 1))
        return n, n + K * n**gamma / (gamma - 1), K * n**gamma

    return matter


@cache
def polytropic_star(K=100.0, gamma=2.0, density=1.28e-3):
    return Integrated(
        polytropic(K, gamma), np.log1p(gamma / (gamma - 1) * K * density ** (gamma - 1))
    )


ELECTRON = 5.48579909e-4 / 2  # its mass over that of the two nucleons that go with it


def fermi_gas(h):
    """Chandrasekhar's white dwarf, with x = p_F / m c."""
    energy = np.expm1(h) / ELECTRON
    x = np.sqrt(energy * (2 + energy))
    unit = 1.9479e6 / G_CM3
    exact = (x * (2 * x**2 - 3) * (1 + energy) + 3 * np.arcsinh(x)) / 8
    p = unit * ELECTRON * np.where(x > 0.02, exact, x**5 / 5 - x**7 / 14 + x**9 / 24)
    return unit * x**3, unit * x**3 * np.exp(h) - p, p


def fermi_level(x):
    return np.log1p(ELECTRON * (np.sqrt(1 + x**2) - 1))


def nuclear(h):
    """A crust with gamma = 1.35 under a core with gamma = 3, which meet at 1.9e14 g/cm^3."""
    join, t = 3e-4, 0.009  # n and p / n there
    y, y_join = np.expm1(h), t * 1.35 / 0.35
    crust = y < y_join
    temperature = np.where(crust, y * 0.35 / 1.35, t + (y - y_join) * 2 / 3)
    n = join * (temperature / t) ** np.where(crust, 1 / 0.35, 1 / 2)
    return n, n * (1 + y - temperature), n * temperature


def nuclear_rows(rows=300):
    return nuclear(
        np.concatenate(
            [np.geomspace(1e-5, 0.02, rows // 3), np.geomspace(0.021, 1, rows - rows // 3)]
        )
    )


def table(header, *columns, form="{:.12e}", separator=","):
    rows = (separator.join(form.format(v) for v in row) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows, ""])


def cgs_table(rho, p):
    return table("energy_density [g/cm^3],pressure [dyn/cm^2]", rho * G_CM3, p * DYN_CM2)


def describe(work, content, code=0):
    """The report of `tartini star`, if there is one, and its messages."""
    done = work.call("star", work.write(content), "--json", code=code)
    return json.loads(done.stdout or "{}"), done.stderr
