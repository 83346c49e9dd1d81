"""Whether the starting fins fit their rudders, and keep clear of all else at every helm."""

import warnings
from dataclasses import replace

import numpy as np

from finwake.description.appendages import with_rudders
from finwake.description.shapes import rudder_of
from finwake.description.ship import Ship
from finwake.errors import KeyFault, RangeWarning
from finwake.geometry import Section
from finwake.geometry.clearance import Clearance, fit_margins
from finwake.geometry.propeller.bseries import series_blades
from finwake.geometry.propeller.mesh import PropellerShape
from finwake.geometry.swing import Surroundings
from finwake.subjects.fins.design import Design


def surroundings(ship: Ship, section: Section) -> Surroundings:
    """The propeller and any hull, as a single rudder of this section has them."""
    file, blades, hull = ship.file, ship.blades, ship.body.hull
    with warnings.catch_warnings(action="ignore", category=RangeWarning):  # of polynomials, not of blades
        form = blades.form or series_blades(blades.series.blades, blades.series.area_ratio, ship.series_pitch)
    rudder, radius = rudder_of(file.rudder, section), blades.table.diameter / 2
    aft = radius * float(PropellerShape(form.on_hub(blades.table.hub_ratio)).sections[0].max())
    shaft = (file.propeller.y or file.rudder.spacing / 2) if blades.screws > 1 else None
    found = Surroundings(radius, aft - ship.rudder_distance - rudder.stock * rudder.chord())
    found = replace(found, centreline=None if shaft is None else -shaft)
    if not hull or not (ship.evidence.propelled.disk or file.rudder.z is not None):
        return found
    x, _, z = with_rudders(
        hull, ship.evidence.propelled, file.changed(fin=None), ship.source.folder
    ).rudder_at
    return replace(found, hull=hull, origin=(x, shaft or 0.0, z))


def check_fit(design: Design) -> None:
    """Refuse starting fins that do not sit on their rudders."""
    assembly, section = design.assembly(), design.inputs.rudder_section
    if design.is_single and not np.allclose(section.upper, section.lower * (1, -1), atol=1e-3):
        raise KeyFault(
            "rudder.section", "must be symmetric to carry a fin on each side; use rudder.twist instead"
        )
    if assembly.fin.setback < (least := 0.01 * assembly.rudder.chord()) * (1 - 1e-9):
        raise KeyFault("fin.setback", f"must be at least 1 % of the rudder's chord, {least:.4g} m")
    faults = {
        "stand_out": (
            "fin.span",
            "barely leaves its rudder; lengthen the span, taken from the centre plane,",
        ),
        "trailing_edge": (
            "fin.root_chord",
            f"runs past {100 * assembly.last_joint:g} % of the rudder's chord; shorten the root chord",
        ),
        "height": (
            "rudder.shaft_height",
            "reaches past an end of its rudder; move the shaft towards mid-height",
        ),
    }
    for name, margin in fit_margins(assembly).items():
        if margin < 0:
            key, fault = faults[name]
            raise KeyFault(key, f"the starting fin {fault} by more than {-margin:.3g} m")


def check_clearance(design: Design) -> None:
    """Refuse a starting design whose parts come too near."""
    inboard, outboard = design.helm_range
    if not -inboard <= design.rudder.toe <= outboard:
        raise KeyFault("rudder.toe", "lies outside the range of helm; widen that under [clearance]")
    (_check_alone if design.is_single else _check_twins)(design, design.minimum_clearance)


def _check_alone(design: Design, minimum: float) -> None:
    faults = {
        "rudder-propeller": ("propeller.distance", "move the rudder aft"),
        "fin-propeller": ("fin", "start with more sweep or setback, or a shorter span"),
        "fin-hull": ("fin", "start with more sweep, or a shorter span"),
        "fin-fin": ("fin", "start with a shorter span"),
    }
    found = {one.pair: one for one in design.clearances() if one.distance < minimum}
    for pair in (pair for pair in faults if pair in found):
        (key, remedy), (part, other), helm = faults[pair], pair.split("-"), found[pair].starboard_helm
        raise KeyFault(
            key,
            f"the {part} and the {'other rudder' if other == part else other} {_gap(found[pair])} at "
            f"{abs(helm):.0f} deg of {'port' if helm < 0 else 'starboard'} helm (the clearance asked is "
            f"{minimum:.3g} m); {remedy}",
        )


def _check_twins(design: Design, minimum: float) -> None:
    rudders, fins = design.clearances()
    if rudders.distance < minimum:
        parts = "end plates" if design.rudder.end_plates else "rudders"
        wider = design.rudder.spacing + minimum - rudders.distance
        other = "reduce clearance.inboard" if rudders.port_helm < 0 else "move the stock forward"
        raise KeyFault(
            "rudder.spacing",
            f"even with no fins the {parts} {_approach(rudders, minimum)}; widen the spacing beyond "
            f"{wider:.4g} m, or {other}",
        )
    if fins.distance < minimum:
        other = "less sweep or taper" if fins.port_helm < 0 else "more sweep"
        raise KeyFault(
            "fin", f"the starting fins {_approach(fins, minimum)}; start with a shorter span, or with {other}"
        )


def _gap(found: Clearance) -> str:
    return (
        f"collide by {-found.distance:.3g} m" if found.distance < 0 else f"pass within {found.distance:.3g} m"
    )


def _approach(found: Clearance, minimum: float) -> str:
    port, starboard = (
        f"{abs(helm):.0f} deg {'inboard' if helm < 0 else 'outboard'}"
        for helm in (found.port_helm, found.starboard_helm)
    )
    asked = f"the clearance asked is {minimum:.3g} m"
    return f"{_gap(found)} at port helm {port} and starboard helm {starboard} ({asked})"
