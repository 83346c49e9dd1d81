"""The planform of a fin."""

from dataclasses import dataclass

import numpy as np

from finwake.errors import InputError
from finwake.geometry.section import Section


@dataclass(frozen=True)
class Fin:
    """A straight-tapered fin with a square tip. Straight lines join its root's section to its tip's.

    Attributes
    ----------
    section
        Cambered towards its upper side. The assembly turns it to suit the propeller's hand.
    span, root_chord
        Measured from, and at, the rudder's centre plane, so part of the root is buried.
    taper
        Tip chord over root chord.
    sweep
        Of the leading edge, degrees aft.
    setback
        From the rudder's nose to the leading edge at the root.
    twist
        Degrees by which the tip is turned about its nose, positive where it meets the swirl at a greater
        angle than the root does.
    """

    section: Section
    span: float
    root_chord: float
    taper: float
    sweep: float
    setback: float
    twist: float = 0.0

    def __post_init__(self) -> None:
        if not all(size > 0 for size in (self.span, self.root_chord, self.taper, self.setback)):
            raise InputError("a fin's span, root chord, taper and setback must be positive")
        if not abs(self.sweep) < 80:
            raise InputError(f"a fin's sweep must be under 80 degrees, not {self.sweep:g}")

    @property
    def nominal_area(self) -> float:
        """Planform area, the buried root included."""
        return 0.5 * self.span * self.root_chord * (1 + self.taper)

    def chord(self, station: float) -> float:
        """The chord at ``station`` metres from the root."""
        return self.root_chord * (1 - (1 - self.taper) * station / self.span)

    def twist_at(self, station: float) -> float:
        """The twist at ``station``. Most of it is near the tip if that is short."""
        share, turn = station / self.span, np.radians(self.twist)
        tip = share * self.taper
        return float(np.degrees(np.arctan2(tip * np.sin(turn), 1 - share + tip * np.cos(turn))))

    def leading_edge(self, station: float) -> float:
        """How far the leading edge at ``station`` lies behind the root's."""
        return station * float(np.tan(np.radians(self.sweep)))
