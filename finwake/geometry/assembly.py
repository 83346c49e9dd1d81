"""Twin rudders with a fin on the inner face of each.

The ship's frame has its origin on the shaft axis, midway between the stocks.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from finwake.geometry.fin import Fin
from finwake.geometry.rudder import Rudder
from finwake.geometry.section import Array

Side = Literal["port", "starboard"]
Hand = Literal["right", "left"]
SIDES: tuple[Side, Side] = ("port", "starboard")


def rotation(degrees: float) -> Array:
    """The matrix that turns rows of plane points anticlockwise: ``points @ rotation(angle)``."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, sin], [-sin, cos]])


@dataclass(frozen=True)
class TwinRudders:
    """Two mirror-image rudders and their fins.

    Attributes
    ----------
    spacing
        Between the stocks.
    port_angle, starboard_angle
        Mounting angles, positive with the trailing edge up. A fin turns about the transverse axis
        through its root leading edge, which is at shaft height.
    hand
        The propeller's. A right-handed one turns clockwise seen from aft and so lifts the water to port.
    toe
        Both rudders' helm when running straight, positive with the trailing edges outboard.
    """

    rudder: Rudder
    spacing: float
    fin: Fin
    port_angle: float
    starboard_angle: float
    hand: Hand = "right"
    toe: float = 0.0

    def angle(self, side: Side, station: float = 0.0) -> float:
        """The mounting angle of one fin, or with its twist the angle at ``station`` from its root."""
        mounting = self.port_angle if side == "port" else self.starboard_angle
        return mounting - self.camber_sign(side) * self.fin.twist_at(station)

    def camber_sign(self, side: Side) -> int:
        """+1 where the swirl rises and the fin is cambered upward, -1 on the other side."""
        return 1 if (side == "port") == (self.hand == "right") else -1

    def fin_outline(self, side: Side, station: float) -> Array:
        """The fin's (x, y, z) loop at ``station`` from its root, in its rudder's frame.

        The loop runs from the tail over the top to the nose and back underneath.
        """
        fin = self.fin
        section = fin.section if self.camber_sign(side) > 0 else fin.section.flipped()
        tip = section.outline @ rotation(-self.camber_sign(side) * fin.twist) - section.outline
        twisted = tip * fin.chord(fin.span) * station / fin.span
        flat = section.outline * fin.chord(station) + twisted + (fin.leading_edge(station), 0)
        x, z = (flat @ rotation(self.angle(side))).T
        root = fin.setback - self.rudder.stock * self.rudder.chord()
        return np.column_stack([x + root, np.full_like(x, -station), z])

    def to_ship(self, side: Side, points: Array, helm: float | None = None) -> Array:
        """Move (x, y) or (x, y, z) points from a rudder's frame to the ship's.

        ``helm`` is positive with the trailing edge outboard, and is the toe angle unless given.
        """
        moved = np.array(points, dtype=float)
        moved[..., :2] = moved[..., :2] @ rotation(self.toe if helm is None else helm)
        moved[..., 1] = (moved[..., 1] + self.spacing / 2) * (1 if side == "starboard" else -1)
        return moved
