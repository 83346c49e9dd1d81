"""Open a slit in a rectangular grid into a round-nosed section.

Near the nose the grid is the conformal map ``w + i a sqrt(w)`` of a slit on to a parabola. It is orthogonal,
follows the stream, and has a square cell on either side of the stagnation line.
"""

import numpy as np

from finwake.cases.mesh.spacing import fade
from finwake.geometry.section import Array


def chord_fractions(count: int) -> Array:
    """Chordwise stations, evenly spaced round the nose and moderately close at the tail."""
    t = np.linspace(0, 1, count + 1)
    x = 1 - np.cos(0.88 * np.pi * t)
    return x / x[-1]


def faces(loop: Array, fraction: Array) -> Array:
    """The second and the first face of a (tail, nose, tail) ``loop`` at fractions of its length."""
    nose = int(np.argmin(loop[:, 0]))
    # Ordinates are smooth in the root of the chord fraction, even at the nose.
    root, at = np.sqrt((loop[:, 0] - loop[nose, 0]) / np.ptp(loop[:, 0])), np.sqrt(np.clip(fraction, 0, 1))
    return np.array(
        [np.interp(at, root[nose:], loop[nose:, 1]), np.interp(at, root[nose::-1], loop[nose::-1, 1])]
    )


def slit_ahead(distance: Array, a: float) -> Array:
    """The slit coordinate of points ``distance`` ahead of the nose, on the stagnation line."""
    return -((np.sqrt(a * a / 4 + distance) - a / 2) ** 2)


def bend(slit: Array, height: Array, a: float, chord: float) -> tuple[Array, Array]:
    """How far the map moves points along the stream, and outward beyond the section's own thickness."""
    root = np.sqrt(slit + 1j * height)
    strength = a * fade(2 * slit / chord) * np.exp(-height / (0.15 * chord))
    return -strength * root.imag, strength * (root.real - np.sqrt(np.maximum(slit, 0)))


def thickening(slit: Array, height: Array, first: float, chord: float, growth: float) -> Array:
    """How far rows move out so that wall cells, ``first`` high at the nose, grow with the boundary layer.

    The nose needs thin cells to keep its total pressure. Further aft they would lie under the logarithmic
    layer that the wall function assumes, and be slow to converge.
    """
    return growth * np.clip(slit, 0, chord) * np.log1p(0.5 * height / first) * np.exp(-height / chord)


def opening(distance: Array, scale: float) -> Array:
    """From 0 towards 1: how far thin wall layers have opened out at ``distance`` from a wall."""
    return distance**2 / (distance**2 + scale**2)
