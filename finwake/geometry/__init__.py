"""Sections, rudders and fins. Metres and degrees; x aft, y to starboard, z up."""

from finwake.geometry.assembly import SingleRudder, TwinRudders
from finwake.geometry.fin import Fin
from finwake.geometry.rudder import EndPlates, Rudder
from finwake.geometry.section import Section, fishtail, naca

__all__ = ["EndPlates", "Fin", "Rudder", "Section", "SingleRudder", "TwinRudders", "fishtail", "naca"]
