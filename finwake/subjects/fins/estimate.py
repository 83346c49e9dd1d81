"""What the cheap models say of a design, with no solver."""

import math
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from finwake.empirical import arii
from finwake.empirical._range import check_range
from finwake.empirical.lifting import FinForces, FinLoading, fin_forces
from finwake.empirical.polar import Polar, section_polar
from finwake.empirical.power import PowerSaving
from finwake.geometry.assembly import SIDES, Assembly, Side, SingleRudder
from finwake.geometry.clearance import Clearance
from finwake.study.problem import Values
from finwake.subjects.fins.cavitation import LEFT_OUT, SOURCE, Suction, suction
from finwake.subjects.fins.design import Design
from finwake.subjects.fins.saving import Saving, fin_saving
from finwake.subjects.fins.scantlings import Scantlings, assess_scantlings
from finwake.subjects.fins.steering import TOWARDS, at_helm, with_worst

_SOURCES = {
    "fin_thrust_N": "formula: lifting lines and rudder lattices in the slipstream, no CFD",
    "one_angle_thrust_N": "formula: Arii (2015) 4-10, two-dimensional section data with no induced drag",
    "rudder_drag_N": "formula: Arii (2015) 4-5 to 4-8, all the rudders; tank values were 1.1 to 2.7 times it",
    "suggested_angle": "formula: a line through the four fins of Arii (2015), Table 5-1",
    "scantlings": "formula: Arii (2015) 5.6, with area, arm, panel and modulus estimated from the shape",
    "cavitation": f"{SOURCE}; it leaves out the rudders' thickness, {LEFT_OUT}",
    "clearance": "geometry: over the whole range of helm",
    "steering": "formula: the rudder's vortex lattice, with no stall and no loss at the slipstream's edge",
}


@dataclass(frozen=True)
class SideEstimate:
    """One fin.

    Attributes
    ----------
    inflow_angle
        At the lift datum line and shaft height, negative upward.
    suggested_angle, one_angle_thrust
        What Arii (2015) derives from that angle.
    """

    inflow_angle: float
    suggested_angle: float
    one_angle_thrust: float
    loading: FinLoading


@dataclass(frozen=True)
class Estimate:
    """The cheap models' answer for one fin, in SI units and degrees.

    Attributes
    ----------
    values
        The fin's quantities, fixed ones included.
    lift_datum
        As a share of the span.
    rudder_drag
        The viscous drag of all the bare rudders.
    inflow_source
        Where the inflow angles come from.
    saving
        The parts of ``power_saving``, and how it was found.
    screws
        ``forces`` and ``sides`` are of the fins behind one of them, the starboard one of two.
    swirl_limit
        The greatest gain that the swirl's energy allows.
    steering
        A single rudder's side force and stock torque at helm.
    """

    name: str
    values: dict[str, float]
    forces: FinForces
    propeller_thrust: float
    power_saving: PowerSaving
    rudder_drag: float
    lift_datum: float
    sides: dict[Side, SideEstimate]
    scantlings: Scantlings | None
    clearance: Clearance
    margins: dict[str, float]
    inflow_source: str
    saving: Saving
    cavitation: Suction
    screws: int = 1
    swirl_limit: float = 0.0
    steering: dict[str, float] = field(default_factory=dict)

    @property
    def fin_thrust(self) -> float:
        """The net gain from all the fins: the plain rudders' drag minus that of rudders with fins."""
        return self.screws * self.forces.gain

    @property
    def twist_gain(self) -> float:
        """What the rudders' twist would gain without the fins."""
        return self.screws * self.forces.twist_gain

    @property
    def thrust_share(self) -> float:
        """The gain as a fraction of the propeller's thrust."""
        return self.fin_thrust / self.propeller_thrust

    @property
    def one_angle_thrust(self) -> float:
        """The fins' thrust by the thesis's method."""
        return self.screws * sum(side.one_angle_thrust for side in self.sides.values())

    def as_dict(self) -> dict[str, Any]:
        """Everything, fit for JSON."""
        forces, nearest = self.forces, self.clearance
        return {
            "name": self.name,
            "variables": self.values,
            "fin_thrust_N": self.fin_thrust,
            "thrust_share": self.thrust_share,
            "propeller_thrust_N": self.propeller_thrust,
            "power_saving": {
                "share": self.power_saving.share,
                "kW": self.power_saving.kilowatts,
                "computed_share": self.saving.computed,
                "assumed_share": self.saving.assumed,
            },
            "breakdown": {
                "swirl_thrust_N": self.screws * forces.swirl_thrust,
                "induced_drag_N": self.screws * forces.induced_drag,
                "profile_drag_N": self.screws * forces.profile_drag,
            },
            "rudder_thrust_change_N": self.screws
            * (forces.gain - sum(fin.total_thrust for fin in forces.fins.values())),
            "twist_gain_N": self.twist_gain,
            "swirl_limit_N": self.swirl_limit,
            "steering": self.steering or None,
            "one_angle_thrust_N": self.one_angle_thrust,
            "rudder_drag_N": self.rudder_drag,
            "lift_datum": self.lift_datum,
            **{name: _side_dict(side) for name, side in self.sides.items()},
            "scantlings": asdict(self.scantlings) if self.scantlings else None,
            "cavitation": asdict(self.cavitation),
            "clearance": {
                "distance_m": nearest.distance,
                "pair": nearest.pair,
                "port_helm": nearest.port_helm,
                "starboard_helm": nearest.starboard_helm,
            },
            "margins_m": self.margins,
            "legal": min(self.margins.values()) >= 0,
            "sources": _SOURCES
            | {
                "polar": forces.polar.source,
                "inflow_angle": self.inflow_source,
                "power_saving": self.saving.source,
            },
        }


def _side_dict(side: SideEstimate) -> dict[str, Any]:
    loading = side.loading
    return {
        "thrust_N": loading.total_thrust,
        "lift_N": float(loading.lift @ loading.width),
        "stalled_share": float(np.average(loading.stalled, weights=loading.width)),
        "one_angle_thrust_N": side.one_angle_thrust,
        "inflow_angle": side.inflow_angle,
        "suggested_angle": side.suggested_angle,
        "spanwise": {name: column.tolist() for name, column in vars(loading).items()},
    }


def fin_thrust(design: Design, values: Values | None = None) -> float:
    """The net gain from all the fins in newtons, by the spanwise model."""
    return design.screws * _forces(design, design.assembly(values)).gain


def power_saving(design: Design, gain_newtons: float) -> PowerSaving:
    """The ``share`` of delivered power, and the ``kilowatts``, that a gain in thrust saves at equal speed."""
    saving = fin_saving(design, gain_newtons)
    return PowerSaving(saving.share, saving.kilowatts)


def estimate(design: Design, values: Values | None = None) -> Estimate:
    """Assess the starting design, or the one that ``values`` gives, with the cheap models."""
    assembly, speed = design.assembly(values), _thesis_speed(design)
    forces = _forces(design, assembly)
    _check_polar(design, forces)
    datum = arii.lift_datum(assembly.fin.taper)
    sides = {}
    for side in SIDES:
        inflow = _inflow_angle(design, assembly, side, datum)
        thrust = _one_angle_thrust(
            assembly, side, inflow, forces.polar, 0.5 * design.water.density * speed**2
        )
        sides[side] = SideEstimate(inflow, arii.mounting_angle(inflow), thrust, forces.fins[side])
    met = (np.average(fin.speed**2, weights=fin.chord * fin.width) ** 0.5 for fin in forces.fins.values())
    return Estimate(
        name=design.name,
        values=design.fin_values(values),
        forces=forces,
        propeller_thrust=design.thrust,
        power_saving=power_saving(design, design.screws * forces.gain),
        rudder_drag=_rudder_drag(design, assembly, speed),
        lift_datum=datum,
        sides=sides,
        scantlings=assess_scantlings(design, assembly, float(max(speed, *met))),
        clearance=design.least_clearance(values),
        margins=design.margins(values),
        inflow_source=_inflow_source(design),
        saving=fin_saving(design, design.screws * forces.gain),
        cavitation=suction(design, assembly, forces),
        screws=design.screws,
        swirl_limit=design.swirl_limit(values),
        steering=_steering(design, assembly) if isinstance(assembly, SingleRudder) else {},
    )


def _steering(design: Design, assembly: SingleRudder) -> dict[str, float]:
    helm, found = design.search.helm, dict[str, float]()
    for side in SIDES:
        forces = _forces(design, replace(assembly, toe=assembly.toe + TOWARDS[side] * helm))
        found |= at_helm(side, forces.steering, forces.plain_steering)
    return with_worst(found, helm)


def _forces(design: Design, assembly: Assembly) -> FinForces:
    polar = None
    if own := design.inputs.polar:
        source = (
            f"{design.fin.polar} from {own.angles[0]:g} to {own.angles[-1]:g} deg, NeuralFoil's trend beyond"
        )
        reynolds = own.reynolds or design.ship.speed * assembly.fin.root_chord / design.water.viscosity
        model = section_polar(assembly.fin.section, reynolds)
        polar = Polar(own.angles, own.lift, own.drag, source).continued(model)
    return fin_forces(assembly, design.slipstream, design.water.viscosity, polar)


def _check_polar(design: Design, forces: FinForces) -> None:
    """Warn if the fins work outside the user's polar, in angle or by a factor of 3 in Reynolds number."""
    if (own := design.inputs.polar) is None:
        return
    name, fins = f"the polar {design.fin.polar}", forces.fins.values()
    attack = np.concatenate([fin.attack_angle for fin in fins])
    for angle in (attack.min(), attack.max()):
        check_range(name, "angles of attack", float(angle), own.angles[0], own.angles[-1])
    if own.reynolds:
        met = np.mean([np.average(fin.speed * fin.chord, weights=fin.width) for fin in fins])
        reynolds = float(met) / design.water.viscosity
        check_range(name, "Reynolds numbers", reynolds, own.reynolds / 3, own.reynolds * 3)


def _inflow_source(design: Design) -> str:
    if (survey := design.wake.survey) is None:
        return "formula: the modelled wake and slipstream"
    if survey.propeller_working:
        return f"survey: {survey.file}, taken with the propeller working"
    return f"survey: {survey.file}, with the modelled slipstream added"


def _thesis_speed(design: Design) -> float:
    """The one speed that the thesis takes at the rudders. Its factor for the hull's wake needs a hull."""
    ship, propeller, advance = design.ship, design.propeller, design.slipstream.advance_speed
    inflow = arii.speed_at_rudders(ship.speed, 1 - advance / ship.speed) if advance < ship.speed else advance
    advance_ratio = advance / (propeller.revolutions * propeller.diameter)
    return inflow * arii.slipstream_speed_ratio(propeller.kt, advance_ratio)


def _inflow_angle(design: Design, assembly: Assembly, side: Side, datum: float) -> float:
    y = assembly.across(side, datum * assembly.fin_of(side).span)
    axial, _, vertical = design.slipstream.velocity(y, 0)[0]
    return -math.degrees(math.atan2(vertical, axial))


def _one_angle_thrust(assembly: Assembly, side: Side, inflow: float, polar: Polar, pressure: float) -> float:
    fin, sign = assembly.fin_of(side), assembly.camber_sign(side)
    force = pressure * arii.exposed_area(fin.span, fin.root_chord, fin.chord(fin.span))
    lift, drag = polar.at(-sign * (inflow + assembly.angle(side, arii.lift_datum(fin.taper) * fin.span)))
    return arii.fin_thrust(force * float(lift), force * float(drag), -sign * inflow)


def _rudder_drag(design: Design, assembly: Assembly, speed: float) -> float:
    rudder, water = assembly.rudder, design.water
    flared = design.rudder.section and design.rudder.section.thickness
    factor = arii.fishtail_form_factor(flared) if flared else arii.foil_form_factor(rudder.section.thickness)
    return (
        design.screws
        * len(assembly.stocks)
        * arii.rudder_drag(
            speed, rudder.area, rudder.area / rudder.height, factor, water.density, water.viscosity
        )
    )
