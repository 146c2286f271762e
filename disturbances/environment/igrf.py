"""The sum of IGRF's spherical harmonics, with ppigrf's coefficients. Its own sum takes seconds for a month's orbits.

With U[n, m] = (a / r)^(n + 1) P[n, m] exp(i m longitude), unnormalised, the gradient of each term is a sum of those
one degree higher (Cunningham 1970). So the field comes out in Cartesian axes, and the poles need no care.
"""

import functools
import math
from datetime import datetime

import numpy as np

from acs.jit.records import Array

RADIUS, DEGREE = 6371.2e3, 13


@functools.cache
def _coefficients() -> tuple[Array, Array]:
    """The dates, in seconds from 1970, and g - i h (date, n, m) in tesla, less Schmidt's normalisation."""
    from ppigrf.ppigrf import read_shc

    g, h = read_shc()
    terms = np.zeros((len(g), DEGREE + 1, DEGREE + 1), complex)
    for n, m in g.columns:
        schmidt = math.sqrt((2 if m else 1) * math.factorial(n - m) / math.factorial(n + m))
        terms[:, n, m] = 1e-9 * schmidt * (g[n, m].to_numpy() - 1j * h[n, m].to_numpy())
    return g.index.to_numpy().astype("datetime64[s]").astype(float), terms


def earth_fixed_field(date: datetime, positions: Array) -> Array:
    """[T] at `positions` [m], both in Earth-fixed axes. Outside the model's years it is that of the nearer one."""
    dates, every = _coefficients()
    place = float(np.interp(date.timestamp(), dates, np.arange(len(dates))))
    before = min(int(place), len(dates) - 2)
    terms = every[before] + (place - before) * (every[before + 1] - every[before])
    higher, (n, m) = _harmonics(positions)[1:], np.indices(terms.shape)
    up = np.einsum("nm,nmp->p", (n - m + 1) * terms, higher[:, :-1]).real
    rising = np.einsum("nm,nmp->p", np.where(m == 0, 1.0, 0.5) * terms, higher[:, 1:])
    falling = np.einsum("nm,nmp->p", (0.5 * (n - m + 2) * (n - m + 1) * terms)[:, 1:], higher[:, :-2])
    across = rising - falling.conj()
    return np.column_stack([across.real, across.imag, up])


def _harmonics(positions: Array) -> Array:
    """U (n, m, position), to one degree above the model's."""
    squared = RADIUS**2 / np.einsum("pi,pi->p", positions, positions)
    x, y, z = positions.T * squared / RADIUS
    harmonics = np.zeros((DEGREE + 2, DEGREE + 2, len(positions)), complex)
    harmonics[0, 0] = np.sqrt(squared)
    for n in range(1, DEGREE + 2):
        m = np.arange(n)[:, None]
        harmonics[n, :n] = (2 * n - 1) / (n - m) * z * harmonics[n - 1, :n]
        if n > 1:
            harmonics[n, :n] -= (n + m - 1) / (n - m) * squared * harmonics[n - 2, :n]
        harmonics[n, n] = (2 * n - 1) * (x + 1j * y) * harmonics[n - 1, n - 1]
    return harmonics
