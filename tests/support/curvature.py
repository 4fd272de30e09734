"""The four-dimensional curvature of what `tartini sample` prints, by finite differences.

It knows nothing of harmonics or perturbation theory. The orders of a nonlinear quantity are its
Taylor coefficients in a parameter that multiplies the fields, found with Cauchy's formula.
"""

import itertools

import numpy as np

AXES = ("t", "x", "th", "ph")
OFFSETS = np.arange(-3, 4)
STENCILS = (
    np.array([0, 0, 0, 1, 0, 0, 0]),
    np.array([-1, 9, -45, 0, 45, -9, 1]) / 60,
    np.array([2, -27, 270, -490, 270, -27, 2]) / 180,
)
STEPS = (0.1, 0.004, 0.015)  # in t, x and theta


def violations(ring, lowest_m=0):
    """G - 8 pi T over the curvature, by order. At order 2, a lower |m| may be left out."""
    riemann, residual = ring.curvature()
    residual = list(residual)
    if lowest_m:
        residual[2] = np.fft.rfft(residual[2], axis=0)[lowest_m:] * 2 / len(ring.phi)
    return np.array([abs(residual[order]).max() / abs(riemann[order]).max() for order in range(3)])


def rings(work, problem, places, steps, azimuths=9):
    """A Ring for each (region, t, x, theta), all from one evolution."""
    phi = np.arange(azimuths) * 2 * np.pi / azimuths
    regions, points = [], []
    for region, *centre in places:
        near = [middle + step * OFFSETS for middle, step in zip(centre, steps, strict=True)]
        points += itertools.product(*near, phi)
        regions += [region] * (len(points) - len(regions))
    table = work.sample(problem, regions, points)
    parts = {name: np.split(values, len(places)) for name, values in table.items()}
    return [
        Ring({name: split[k] for name, split in parts.items()}, steps, phi)
        for k in range(len(places))
    ]


class Ring:
    """The fields around the axis at one (t, x, theta). Arrays are [order, phi, ...]."""

    def __init__(self, table, steps, phi):
        self.steps = steps
        self.phi = phi
        self.columns = {
            name: values.reshape(7, 7, 7, len(phi), 3) for name, values in table.items()
        }
        names = [[f"g_{AXES[min(a, b)]}{AXES[max(a, b)]}" for b in range(4)] for a in range(4)]
        self.metric = self._tensor(names)
        self.slope = np.stack([self._tensor(names, a) for a in range(4)], axis=2)
        self.bend = np.stack(
            [np.stack([self._tensor(names, a, b) for b in range(4)], axis=2) for a in range(4)],
            axis=2,
        )
        self.u = self._tensor([[f"u_{axis}" for axis in AXES]])[:, :, 0]
        self.rho, self.p = self._derivative("rho"), self._derivative("p")

    def _derivative(self, name, *axes):
        values = self.columns[name]
        for axis, step in enumerate(self.steps):
            values = np.tensordot(STENCILS[axes.count(axis)], values, 1) / step ** axes.count(axis)
        m = np.fft.fftfreq(len(self.phi), 1 / len(self.phi))
        return np.fft.ifft(np.fft.fft(values.T) * (1j * m) ** axes.count(3)).real

    def _tensor(self, names, *axes):
        values = np.array([[self._derivative(name, *axes) for name in row] for row in names])
        return np.moveaxis(values, (0, 1), (2, 3))

    def _exact(self, epsilon):
        g, dg, ddg, u, rho, p = (
            np.tensordot(epsilon ** np.arange(3), field, 1)
            for field in (self.metric, self.slope, self.bend, self.u, self.rho, self.p)
        )
        inverse = np.linalg.inv(g)
        gamma = (np.einsum("nbac->nabc", dg) + np.einsum("ncab->nabc", dg) - dg) / 2
        half = (np.einsum("nbcad->nabcd", ddg) + np.einsum("nadbc->nabcd", ddg)) / 2
        half = half + np.einsum("nef,nebc,nfad->nabcd", inverse, gamma, gamma)
        riemann = half - half.swapaxes(3, 4)
        ricci = np.einsum("nac,nabcd->nbd", inverse, riemann)
        einstein = ricci - np.einsum("nab,nab,ncd->ncd", inverse, ricci, g) / 2
        stress = np.einsum("n,na,nb->nab", rho + p, u, u) + p[:, None, None] * g
        return riemann, einstein - 8 * np.pi * stress

    def curvature(self):
        """The Riemann tensor and G - 8 pi T, with indices down, in the background's own frame."""
        g = self.metric[0, 0]
        frame = np.eye(4)
        frame[1, 0] = -g[0, 1] / g[0, 0]
        frame /= np.sqrt(np.abs(np.einsum("ia,ab,ib->i", frame, g, frame)))[:, None]
        sizes = np.abs(np.einsum("ia,onab,jb->onij", frame, self.metric, frame)).max(axis=(1, 2, 3))
        size = max(sizes[1], np.sqrt(sizes[2]))
        circle = 0.02 / size * np.exp(2j * np.pi * np.arange(8) / 8)
        weights = circle ** -np.arange(3)[:, None] / len(circle)
        riemann, residual = (
            np.tensordot(weights, np.array(values), 1).real
            for values in zip(*map(self._exact, circle), strict=True)
        )
        return (
            np.einsum("onabcd,ia,jb,kc,ld->onijkl", riemann, *[frame] * 4, optimize=True),
            np.einsum("onab,ia,jb->onij", residual, frame, frame),
        )
