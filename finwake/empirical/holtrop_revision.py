"""The form factor and the fast ships' waves of Holtrop (1984). c17, m3 and m4 are the paper's symbols."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from finwake.geometry.section import Array


class Revision(NamedTuple):
    """A ship's beam, draught and run over its length, two of its coefficients, and its stern's shape."""

    beam: float
    draught: float
    run: float
    prismatic: float
    midship: float
    stern_shape: float

    @property
    def volume(self) -> float:
        """Over the length cubed."""
        return self.beam * self.draught * self.prismatic * self.midship

    @property
    def form_factor(self) -> float:
        """1 + k1."""
        shape = self.beam**1.06806 * self.draught**0.46106 * self.run**-0.121563 * self.volume**-0.36486
        return 0.93 + 0.487118 * (1 + 0.011 * self.stern_shape) * shape * (1 - self.prismatic) ** -0.604247

    def wave_per_weight(self, terms: Mapping[str, float], froude: Array) -> Array:
        """Its own formula from a Froude number of 0.55, and a straight line there from 0.4.

        ``terms`` are those that it shares with the method of 1982.
        """
        c17 = 6919.3 * self.midship**-1.3346 * self.volume**2.00977 * max(1 / self.beam - 2, 0) ** 1.40692
        m3 = -7.2035 * self.beam**0.326869 * (self.draught / self.beam) ** 0.605375

        def wave(size: float, rate: float, at: Any) -> Array:
            m4 = 0.4 * terms["c15"] * np.exp(-0.034 * at**-3.29)
            exponent = rate * at**-0.9 + m4 * np.cos(terms["lambda"] / at**2)
            return size * terms["c2"] * terms["c5"] * np.exp(exponent)

        slow, fast = wave(terms["c1"], terms["m1"], 0.4), wave(c17, m3, np.maximum(froude, 0.55))
        return slow + np.interp(froude, (0.4, 0.55), (0, 1)) * (fast - slow)
