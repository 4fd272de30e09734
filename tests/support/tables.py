"""Synthetic tables of equations of state, in the formats that users bring."""

import numpy as np

LIGHT = 2.99792458e10
G_CM3 = 1 / (6.67430e-8 * 4.925490947e-6**2)  # the code's unit of density
MEV_FM3 = G_CM3 * LIGHT**2 / 1.602176634e33
PER_M2 = 1 / (4.925490947e-6 * LIGHT / 100) ** 2


def polytrope_rows(rows=400, highest=8e-3, K=100.0, gamma=2.0):
    """The rest-mass density, the energy density and the pressure."""
    n = np.geomspace(1e-10, highest, rows)
    p = K * n**gamma
    return n, n + p / (gamma - 1), p


def lines(*columns, separator=" "):
    return "".join(
        separator.join(f"{v:.16e}" if v % 1 else f"{v:.0f}" for v in row) + "\n"
        for row in zip(*columns, strict=True)
    )


def write_table(folder, form, n, rho, p):
    """Returns the name of the file."""
    index, zero = np.arange(1, len(n) + 1), 0 * n
    cgs, baryons = (rho * G_CM3, p * G_CM3 * LIGHT**2), n * G_CM3 / 1.66e15
    mev = n * MEV_FM3 / 939.5
    texts = {
        "rns": f"{len(n)}\n" + lines(*cgs, zero + 1, baryons * 1e39),
        "lorene": "#\n" * 5
        + f"{len(n)}  <-- Number of lines\n"
        + "#\n" * 3
        + lines(index, baryons, *cgs),
        "lal": "0 0\n" + lines(p * PER_M2, rho * PER_M2, separator="\t"),
        "lal9": "# n [1/fm^3] eps[g/cm^3] P[dyn/cm^2] and further names that leave out the index\n"
        + lines(index, baryons, *cgs, *[zero] * 5),
        "columns": "# Pressure [MeV/fm^3],Energy Density [g/cm^3],n\n"
        + lines(p * MEV_FM3, cgs[0], n, separator=","),
        "compose": "939.5 938.3 1\n"
        + lines(zero, index, zero + 1, p * MEV_FM3 / mev, *[zero] * 5, rho / n - 1, zero),
    }
    if form == "compose":
        (folder / "table.nb").write_text(f"1\n{len(n)}\n" + lines(mev))
    name = "table.thermo" if form == "compose" else "my table"
    (folder / name).write_text(texts[form])
    return name
