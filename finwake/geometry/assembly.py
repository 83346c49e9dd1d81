"""Rudders that carry fins: twins with one on each inner face, or one rudder with one on either side.

The ship's frame has its origin on the shaft axis, abreast of the stocks. Each fin has a frame of its own,
with the origin on its rudder's stock at shaft height, in which it reaches towards -y.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self

import numpy as np

from finwake.geometry.fin import Fin
from finwake.geometry.rudder import Rudder
from finwake.geometry.section import Array

Side = Literal["port", "starboard"]
Hand = Literal["right", "left"]
SIDES: tuple[Side, Side] = ("port", "starboard")
#: The share of a rudder's chord, from the nose, that its twist bends.
NOSE = 0.4


def rotation(degrees: float) -> Array:
    """The matrix that turns rows of plane points anticlockwise: ``points @ rotation(angle)``."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, sin], [-sin, cos]])


class Assembly(ABC):
    """What the two arrangements share.

    Attributes
    ----------
    port_angle, starboard_angle
        Mounting angles, positive with the trailing edge up. A fin turns about the transverse axis
        through its root leading edge, which is at shaft height.
    hand
        The propeller's. A right-handed one turns clockwise seen from aft and so lifts the water to port.
    toe
        The helm when running straight.
    """

    rudder: Rudder
    fin: Fin
    port_angle: float
    starboard_angle: float
    hand: Hand
    toe: float

    #: The share of the rudder's chord ahead of which a fin's trailing edge must meet it.
    last_joint: ClassVar[float]

    @property
    @abstractmethod
    def stocks(self) -> tuple[float, ...]:
        """The y of each rudder's stock, from port."""

    @abstractmethod
    def across(self, side: Side, station: Array | float) -> Array | float:
        """The y of a fin's ``station``, with the helm amidships."""

    @abstractmethod
    def to_ship(self, side: Side, points: Array, helm: float | None = None) -> Array:
        """Move (x, y) or (x, y, z) points from a fin's frame to the ship's. ``helm`` is the toe if None."""

    def fin_of(self, side: Side) -> Fin:
        """One side's fin."""
        return self.fin

    @property
    def plain(self) -> Self:
        """The same without any change to the rudders, as they stand with no fins."""
        return self

    def angle(self, side: Side, station: float = 0.0) -> float:
        """The mounting angle of one fin, or with its twist the angle at ``station`` from its root."""
        mounting = self.port_angle if side == "port" else self.starboard_angle
        return mounting - self.camber_sign(side) * self.fin_of(side).twist_at(station)

    def camber_sign(self, side: Side) -> int:
        """+1 where the swirl rises and the fin is cambered upward, -1 on the other side."""
        return 1 if (side == "port") == (self.hand == "right") else -1

    def fin_outline(self, side: Side, station: float) -> Array:
        """The fin's (x, y, z) loop at ``station`` from its root, in its own frame.

        The loop runs from the tail over the top to the nose and back underneath.
        """
        fin = self.fin_of(side)
        section = fin.section if self.camber_sign(side) > 0 else fin.section.flipped()
        tip = section.outline @ rotation(-self.camber_sign(side) * fin.twist) - section.outline
        twisted = tip * fin.chord(fin.span) * station / fin.span
        flat = section.outline * fin.chord(station) + twisted + (fin.leading_edge(station), 0)
        x, z = (flat @ rotation(self.angle(side))).T
        root = fin.setback - self.rudder.stock * self.rudder.chord()
        return np.column_stack([x + root, np.full_like(x, -station), z])


@dataclass(frozen=True)
class TwinRudders(Assembly):
    """Two mirror-image rudders, ``spacing`` apart. Each helm is positive with the trailing edge outboard."""

    rudder: Rudder
    spacing: float
    fin: Fin
    port_angle: float
    starboard_angle: float
    hand: Hand = "right"
    toe: float = 0.0

    last_joint = 0.92

    @property
    def stocks(self) -> tuple[float, ...]:
        """To port and to starboard."""
        return -self.spacing / 2, self.spacing / 2

    def across(self, side: Side, station: Array | float) -> Array | float:
        """Inboard from the stock."""
        return (self.spacing / 2 - station) * (1 if side == "starboard" else -1)

    def to_ship(self, side: Side, points: Array, helm: float | None = None) -> Array:
        """A fin's frame is also its rudder's."""
        moved = np.array(points, dtype=float)
        moved[..., :2] = moved[..., :2] @ rotation(self.toe if helm is None else helm)
        moved[..., 1] = (moved[..., 1] + self.spacing / 2) * (1 if side == "starboard" else -1)
        return moved


@dataclass(frozen=True)
class SingleRudder(Assembly):
    """One rudder of symmetric section. Its helm is positive with the trailing edge to starboard.

    Attributes
    ----------
    spans
        Those of the port and the starboard fin, if they are not ``fin``'s.
    twist
        Degrees by which the nose is turned into the swirl, one way above the shaft and the other below.
    offset
        Of the stock, to starboard of the shaft.
    """

    rudder: Rudder
    fin: Fin
    port_angle: float
    starboard_angle: float
    hand: Hand = "right"
    toe: float = 0.0
    spans: tuple[float, float] | None = None
    twist: float = 0.0
    offset: float = 0.0

    # The wakes of the two fins must have room to come to one height at the rudder's tail.
    last_joint = 0.8

    @property
    def stocks(self) -> tuple[float, ...]:
        """The one."""
        return (self.offset,)

    def across(self, side: Side, station: Array | float) -> Array | float:
        """Out from the stock."""
        return self.offset + station * (1 if side == "starboard" else -1)

    def to_ship(self, side: Side, points: Array, helm: float | None = None) -> Array:
        """The port fin's frame is also the rudder's."""
        moved = np.array(points, dtype=float)
        moved[..., 1] *= 1 if side == "port" else -1
        moved[..., :2] = moved[..., :2] @ rotation(self.toe if helm is None else helm) + (0, self.offset)
        return moved

    def fin_of(self, side: Side) -> Fin:
        """With its own span."""
        return replace(self.fin, span=self.spans[SIDES.index(side)]) if self.spans else self.fin

    @property
    def plain(self) -> Self:
        """Untwisted."""
        return replace(self, twist=0.0)

    @property
    def twist_heights(self) -> Array:
        """Where the twist is nothing, whole, nothing, nothing, whole and nothing, from foot to head.

        It runs straight between them. The swirl is strongest near the shaft, the fins need a plain band to
        stand on, and the head must stay in line with the hull.
        """
        shares = np.array([1, 0.35, 0.08])
        return np.concatenate([self.rudder.bottom * shares, self.rudder.top * shares[::-1]])

    def bend(self, share: Array, z: Array | float) -> Array:
        """How far the twist moves the mean line to starboard, at a ``share`` of the chord from the nose.

        It is a parabola that runs out into the plain rudder, which so keeps nearly all its lift.
        """
        side = np.interp(z, self.twist_heights, [0, 1, 0, 0, -1, 0]) * (1 if self.hand == "right" else -1)
        reach = np.tan(np.radians(self.twist)) * NOSE * self.rudder.chord() / 2
        return side * reach * np.maximum(1 - share / NOSE, 0) ** 2

    def outline(self, z: float) -> Array:
        """The twisted rudder's (x, y, z) loop at a height, in its own frame."""
        x, y = self.rudder.outline(z).T
        return np.column_stack([x, y + self.bend(self.rudder.section.outline[:, 0], z), np.full_like(x, z)])


Finned = TwinRudders | SingleRudder
