"""Veldhuis's PROWIM wing behind its propeller: the inputs, and its lift by the spanwise model and by CFD.

Stations are shares of the half span. Every lift is that with the inboard blades going up.
"""

import shutil
from dataclasses import asdict, dataclass, replace
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from finwake.cases.foil import FoilSetup
from finwake.cases.mesh.foil import Jet
from finwake.cases.openfoam import find_openfoam
from finwake.cases.runner import run_case, saved_verdict
from finwake.cases.settling import Stopping, Verdict
from finwake.cases.steady import Flow
from finwake.empirical.lifting import wing_lift
from finwake.empirical.polar import section_polar
from finwake.empirical.propeller.lifting_line import propeller_load
from finwake.empirical.propeller.slipstream import BladeSlipstream
from finwake.empirical.slipstream import Slipstream
from finwake.errors import FinwakeError
from finwake.geometry import Fin, naca
from finwake.geometry.section import Array, from_points
from finwake.io.foils import read_section
from finwake.postproc import surface_pressure
from finwake.postproc.fields import snapshots
from finwake.postproc.layout import open_case
from finwake.study.store import digest
from validation.fin_runs import RUNS
from validation.sections import DATA
from validation.slipstream_checks import AIR_VISCOSITY, NACELLE, delft_blades

SPAN, CHORD, SPEED, DENSITY = 0.64, 0.24, 50.0, 1.225
DIAMETER, AXIS, AHEAD, ADVANCE = 0.236, 0.3, 0.2018, 0.85
#: The thrust over density V^2 D^2.
QUOTED = 0.168
PRESSURE = 0.5 * DENSITY * SPEED**2
_ORDINATES = distribution("aerosandbox").locate_file(
    "aerosandbox/geometry/airfoil/airfoil_database/n64015a.dat"
)
WING = Fin(from_points("NACA 64(2)A015", read_section(str(_ORDINATES)).points), SPAN, CHORD, 1, 0, CHORD)
THIN_WING = replace(WING, section=naca("0005"))


def balance() -> tuple[np.polynomial.Polynomial, np.polynomial.Polynomial]:
    """Sinnige's KT and CP of the same propeller against J, with its blades 1.1 degrees finer."""
    rows = pd.read_csv(DATA / "stern/slipstream/sinnige_propeller_performance.csv").to_numpy().T
    return np.polynomial.Polynomial.fit(rows[0], rows[1], 3), np.polynomial.Polynomial.fit(
        rows[0], rows[2], 3
    )


def by_blade_angle() -> float:
    """As `QUOTED`, from Sinnige's KT where the blades have the same angle of attack at 0.75 R."""
    angle = np.arctan(ADVANCE / (0.75 * np.pi)) - np.radians(25 - 23.9)
    return float(balance()[0](0.75 * np.pi * np.tan(angle)) / ADVANCE**2)


def efficiency(loading: float) -> float:
    """That which Sinnige measured at the same thrust loading."""
    (kt, power), advance = balance(), np.linspace(1, 0.64, 200)
    return float(np.interp(loading, kt(advance) / advance**2, advance * kt(advance) / power(advance)))


def disc(loading: float = QUOTED) -> Slipstream:
    thrust, turns = loading * DENSITY * (SPEED * DIAMETER) ** 2, SPEED / (ADVANCE * DIAMETER)
    torque = thrust * SPEED / (2 * np.pi * turns * efficiency(loading))
    return Slipstream(DIAMETER, thrust, torque, SPEED, DENSITY, hub_ratio=NACELLE)


def blades(loading: float = QUOTED) -> BladeSlipstream:
    """At the wing's quarter chord, as a ship's is taken at its rudder's."""
    reynolds = SPEED * DIAMETER / (ADVANCE * AIR_VISCOSITY)
    load = propeller_load(delft_blades().on_hub(NACELLE), ADVANCE, reynolds, kt=loading * ADVANCE**2)
    return BladeSlipstream(**asdict(disc(loading)), load=load, distance=AHEAD + CHORD / 4, hub_closes=False)


def spanwise_lift(stream: Slipstream, wing: Fin = WING) -> tuple[Array, Array]:
    """Stations, and the lift coefficient there."""
    polar = section_polar(wing.section, SPEED * CHORD / AIR_VISCOSITY)
    stations, lift = wing_lift(wing, stream, AXIS, polar, strips=120)
    return stations / SPAN, lift / (PRESSURE * CHORD)


@dataclass(frozen=True, eq=False)
class WingRun:
    """``swirl_kept`` is the flux of angular momentum a quarter chord ahead of the nose, over the torque."""

    stations: Array
    lift: Array
    swirl_kept: float
    cells: int
    verdict: Verdict

    @property
    def curve(self) -> tuple[Array, Array]:
        """As `spanwise_lift` gives it."""
        return self.stations, self.lift


def cfd_lift(stream: Slipstream, wing: Fin = WING, level: str = "coarse", **turbulence: Any) -> WingRun:
    """Make the run, unless it is kept. ``turbulence`` replaces those fields of a rudder's `Flow`."""
    flow = Flow(
        lambda y, z: stream.velocity(y, z - AXIS), SPEED, DENSITY, AIR_VISCOSITY, 0.1, 0.02 * DIAMETER
    )
    flow, force = replace(flow, **turbulence), PRESSURE * SPAN * CHORD
    rule = Stopping.at(level, 2e-5 * force, 20 * force, None, None)
    # The drag is watched, and it settles before the lift.
    rule = replace(rule, window=2 * rule.window)
    setup = FoilSetup(find_openfoam(), wing, True, flow, level, rule, Jet(AXIS, DIAMETER / 2, AHEAD))
    topology, points = setup.mesh
    sampled = stream.velocity(0, DIAMETER * np.linspace(0, 0.6, 61)).round(3) + 0.0
    facts = vars(flow) | asdict(rule) | {"velocity": sampled.tolist(), "cells": topology.cells}
    case = RUNS / "wing" / f"{wing.section.thickness:.2f}-{level}-{digest(facts)}"
    if not (verdict := saved_verdict(case)):
        shutil.rmtree(case, ignore_errors=True)
        setup.write(case, 0)
        verdict = run_case(case, setup.openfoam)
    if verdict.failed:
        raise FinwakeError(f"the run in {case} {verdict.status}")
    strips, layers = surface_pressure(case).loading("foil", span="z", strips=640), np.unique(points[:, 2])
    middles = ((layers[1:] + layers[:-1]) / 2)[layers[1:] <= SPAN]
    # The span is along z, so the inboard blades move towards -y.
    lift = np.interp(middles, strips.position, -strips.Fy_per_span) / (PRESSURE * CHORD)
    kept = _angular_momentum(case, points[:, 0].min() + AHEAD - CHORD / 4) / stream.torque
    return WingRun(middles / SPAN, lift, kept, topology.cells, verdict)


def _angular_momentum(case: Path, x: float) -> float:
    """Its flux through the plane at ``x``, within a diameter of the axis."""
    opened = open_case(case)
    cells, _ = next(snapshots(opened, [max(opened.times)], ["U"], interior=True))
    plane = cells.slice("x", origin=(x, 0, 0)).compute_cell_sizes()
    (_, y, z), (u, v, w) = (plane.cell_centers().points - (0, 0, AXIS)).T, plane.cell_data["U"].T
    return float(DENSITY * (u * (v * z - w * y)) @ (plane["Area"] * (np.hypot(y, z) < DIAMETER)))
