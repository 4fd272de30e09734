"""Fits and angular algebra that share nothing with the program."""

import numpy as np
from scipy.linalg import expm
from scipy.optimize import least_squares


def amplitudes(signal, basis):
    """The coefficients of the least-squares fit of a list of functions, and what it leaves."""
    matrix = np.array(basis, dtype=complex).T
    sizes = np.linalg.norm(matrix, axis=0)
    coefficients = np.linalg.lstsq(matrix / sizes, signal, rcond=None)[0] / sizes
    return coefficients, signal - matrix @ coefficients


def tones(u, frequencies):
    """Each frequency, and its mirror image."""
    return [np.exp(-1j * w * u) for omega in frequencies for w in (omega, -np.conj(omega))]


def fit_frequency(u, signal, guess, others):
    """The complex frequency that fits a signal best, together with a list of other functions."""

    def residual(parts):
        left = amplitudes(signal, tones(u - u[0], [complex(*parts)]) + others)[1]
        return np.concatenate([left.real, left.imag]) / np.abs(signal).max()

    start = [guess.real, guess.imag]
    return complex(*least_squares(residual, start, method="lm", xtol=1e-14, ftol=1e-14).x)


def wigner_matrix(l, alpha, beta, gamma):
    """The rotation by three Euler angles, with m running from -l to l."""
    m = np.arange(-l, l + 1)
    raising = np.diag(np.sqrt((l - m[:-1]) * (l + m[:-1] + 1)), -1)
    tilt = expm(beta * (raising.T - raising) / 2)
    return np.exp(-1j * alpha * m)[:, None] * tilt * np.exp(-1j * gamma * m)


def harmonic(s, l, m, theta):
    """The spin-weighted harmonic at phi = 0."""
    return (
        (-1) ** s * np.sqrt((2 * l + 1) / (4 * np.pi)) * wigner_matrix(l, 0, theta, 0)[m + l, l - s]
    )


def rotated(modes, *angles):
    """Coefficients by (l, m), after a rotation of their field."""
    result = {}
    for (l, m), value in modes.items():
        for n, weight in enumerate(wigner_matrix(l, *angles)[:, m + l], start=-l):
            result[l, n] = result.get((l, n), 0) + weight * value
    return result
