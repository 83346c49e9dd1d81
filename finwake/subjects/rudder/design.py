"""A ship's rudder in its stream, without any fins."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

from finwake.cases.rudder.setups import REVISION
from finwake.cases.steady import Flow
from finwake.description.loading import load_ship
from finwake.description.shapes import rudder_of, rudder_section
from finwake.description.ship import Ship
from finwake.description.source import Files
from finwake.description.tables.file import ShipFile
from finwake.description.tables.stern import ANY_STOCK, RudderTable
from finwake.description.values import Range
from finwake.empirical import stall
from finwake.empirical.fishtail import Gains
from finwake.empirical.propeller.slipstream import BladeSlipstream
from finwake.empirical.rudder import RudderFormulas, profile_drag
from finwake.empirical.slipstream import Slipstream
from finwake.errors import KeyFault, blaming
from finwake.geometry import Rudder
from finwake.geometry.flap import Flap
from finwake.geometry.section import Array
from finwake.ship.rudder_forces import Inflow, inflow, reference_chord
from finwake.ship.rudder_gear import FlapDrive
from finwake.study.problem import Values, Variable
from finwake.study.store import digest, rounded

_VARIABLES = {"flap_ratio": "ratio", "angle_ratio": "angle_ratio"}


@dataclass(frozen=True)
class RudderDesign:
    """A rudder in its stream. ``values`` may replace the starting ``flap_ratio`` and ``angle_ratio``.

    Attributes
    ----------
    rudder
        As it is meshed. Its loads are then moved to the stock that the file asks for.
    twin_range
        The least and greatest helm of twin rudders.
    files
        The dotted key, name and content of each file that the design file names.
    distance
        From the propeller to the rudders' noses.
    """

    file: ShipFile
    path: Path
    text: str
    rudder: Rudder
    slipstream: Slipstream | None = None
    twin_range: tuple[float, float] = (-75.0, 75.0)
    files: Files = ()
    distance: float = np.inf

    @property
    def name(self) -> str:
        """The name given, or else the file's."""
        return self.file.name or self.path.stem

    @property
    def variables(self) -> tuple[Variable, ...]:
        """The flap's quantities that were given as ranges."""
        return tuple(
            given.variable(name)
            for name, key in _VARIABLES.items()
            if isinstance(given := self.file.flap and getattr(self.file.flap, key), Range)
        )

    @property
    def open_water(self) -> bool:
        """Whether the curves are for a uniform stream, as those of one of twin rudders always are."""
        return self.slipstream is None or bool(self.file.rudder.spacing)

    @property
    def angles(self) -> list[float]:
        """The helm angles of the curves, rising."""
        usual = range(0 if self.open_water else -35, 36, 5)
        return sorted({float(angle) + 0.0 for angle in self.file.rudder.angles or usual})

    @property
    def stall(self) -> float:
        """The incidence at which the formulas stall."""
        aspect_ratio, slope = (
            self.rudder.height**2 / self.rudder.area,
            self._gains.slope * stall.SECTION_SLOPE,
        )
        return self.file.rudder.stall or stall.angle(aspect_ratio, self._section_lift, slope)

    @property
    def _reynolds(self) -> float:
        return self.speed * reference_chord(self.rudder) / self.file.water.viscosity

    @property
    def _gains(self) -> Gains:
        return self.file.rudder.section.gains if self.file.rudder.section else Gains()

    @property
    def _section_lift(self) -> float:
        return self._gains.lift * stall.section_lift(self.rudder.section.thickness, self._reynolds)

    @property
    def is_fishtail(self) -> bool:
        """Whether the section is the parametric fishtail."""
        return bool(self.file.rudder.section and self.file.rudder.section.thickness)

    @cached_property
    def inflows(self) -> tuple[Inflow, Inflow]:
        """What the port and the starboard rudder meet; for a single rudder, its own twice."""
        if self.slipstream is None:
            return (uniform := Inflow(float(self.file.ship.speed or 0))), uniform
        half = self.file.rudder.spacing / 2
        port, starboard = (inflow(self.slipstream, self.rudder, y, self.distance) for y in (-half, half))
        return port, starboard

    @property
    def speed(self) -> float:
        """The speed on which the coefficients are based."""
        return float(np.sqrt(np.mean([side.speed**2 for side in self.inflows])))

    @property
    def force_scale(self) -> float:
        """The newtons of a coefficient of 1."""
        return 0.5 * self.file.water.density * self.speed**2 * self.rudder.area

    def flap(self, values: Values | None = None) -> Flap | None:
        """The flap's shape."""
        table = self.file.flap
        return (
            Flap(float((values or {}).get("flap_ratio", table.ratio)), float(table.gap), table.hinge)
            if table
            else None
        )

    def drive(self, values: Values | None = None) -> FlapDrive:
        """How the flap follows the helm."""
        if (table := self.file.flap) is None:
            return FlapDrive()
        pairs = tuple((helm, flap) for helm, flap in table.table if helm)
        one_gear = table.law == "linkage" or table.gears == 1
        return FlapDrive(
            table.law,
            float((values or {}).get("angle_ratio", table.angle_ratio)),
            pairs,
            table.max_angle,
            one_gear,
        )

    def stock_range(self, values: Values | None = None) -> tuple[float, float]:
        """Where a balanced stock may lie: within any range given, and ahead of the flap's nose."""
        given = self.file.rudder.stock if isinstance(self.file.rudder.stock, Range) else ANY_STOCK
        return given.min, min(given.max, self.flap_nose(values))

    def flap_nose(self, values: Values | None = None) -> float:
        """The share of the chord at which the rudder's fixed part ends."""
        if (flap := self.flap(values)) is None:
            return 1.0
        upper, lower = self.rudder.section.heights(np.array([1 - flap.ratio]))
        return 1 - flap.ratio - float(upper[0] - lower[0]) / 2 - flap.gap

    def formulas(self, values: Values | None = None) -> RudderFormulas:
        """The formulas' model of the rudder."""
        rudder, flap = self.rudder, self.flap(values)
        drag = profile_drag(rudder.section.thickness, self._reynolds, self.is_fishtail)
        formula = self.file.rudder.formula or ("kato" if flap else "whicker-fehlner")
        tip, root = sorted((rudder.top_chord, rudder.bottom_chord))
        greatest = np.inf if self.file.rudder.stall else stall.greatest_lift(self._section_lift)
        shape = tip / root, self._gains.slope, greatest
        return RudderFormulas(rudder.height**2 / rudder.area, drag, self.stall, formula, flap, *shape)

    def flow(self, twins: bool = False) -> Flow:
        """The stream of the CFD: for the curves, or for both ``twins``."""
        stream, cfd, water = self.slipstream, self.file.cfd, self.file.water
        velocity: Callable[[Array, Array], Array]
        if stream and (twins or not self.open_water):
            velocity, intensity, length = stream.velocity, 0.1, 0.02 * stream.diameter
        else:
            velocity, intensity, length = self._uniform, 0.01, 0.005 * self.rudder.chord()
        if cfd.given("turbulence_intensity"):
            intensity = cfd.turbulence_intensity
        turbulence = intensity, cfd.turbulence_length or length, cfd.stress_limiter
        return Flow(velocity, self.speed, water.density, water.viscosity, *turbulence)

    def case_settings(self, twins: bool = False) -> dict[str, object]:
        """All that a case depends on, but for its flap ratio, angles and mesh level."""
        rudder, flow, flap = self.rudder, self.flow(twins), self.file.flap
        y, z = np.meshgrid(*2 * [rudder.height * np.sinh(np.linspace(-2, 2, 41))])
        # The blades' slipstream comes of iterations, whose last digits may differ between machines.
        sampled = (
            flow.velocity(y.ravel(), z.ravel()).round(
                3 if isinstance(self.slipstream, BladeSlipstream) else 7
            )
            + 0.0
        )
        sizes = ("height", "top_chord", "bottom_chord", "stock", "shaft_height")
        return {
            "(cases)": REVISION,
            "blade.section": digest({"outline": (rudder.section.outline.round(9) + 0.0).tolist()}),
            **{f"blade.{name}": rounded(getattr(rudder, name)) for name in sizes},
            "blade.end_plates": str(rudder.end_plates and asdict(rudder.end_plates)),
            "blade.spacing": self.file.rudder.spacing if twins else None,
            "flap.gap": flap and flap.gap,
            "flap.hinge": flap and flap.hinge,
            "stream": digest({"velocity": sampled.tolist()}),
            **{
                f"flow.{name}": rounded(float(v))
                for name, v in vars(flow).items()
                if name not in ("velocity", "model")
            },
            "cfd.tolerance": self.file.cfd.tolerance,
            "cfd.max_iterations": self.file.cfd.max_iterations,
        }

    def _uniform(self, y: Array, z: Array) -> Array:
        return np.tile([self.speed, 0.0, 0.0], (len(z), 1))


def load_rudder(path: str | Path) -> RudderDesign:
    """Read and check the rudder of a design file. Twin rudders are taken without their fins."""
    ship = load_ship(path)
    with ship.source.faults():
        return rudder_design(ship)


def rudder_design(ship: Ship) -> RudderDesign:
    """The rudder of a ship, behind its propeller if it has one. Any fault is a KeyFault."""
    ship.source.require("rudder", "flap-rudder")
    file, table, driven = ship.file, ship.file.rudder, bool(ship.evidence.blades.table.diameter)
    rudder = rudder_of(table, rudder_section(table, ship.source.folder))
    # No place of the stock changes the flow round an untapered rudder alone, so all share their cases.
    if isinstance(table.stock, Range) or not (
        table.spacing or driven or rudder.top_chord != rudder.bottom_chord
    ):
        rudder = replace(rudder, stock=ANY_STOCK.start)
    design = RudderDesign(file, ship.source.path, ship.source.text, rudder, files=ship.files)
    if "clearance" in file.model_fields_set or file.fin:
        design = replace(design, twin_range=(-file.clearance.inboard, file.clearance.outboard))
    if ship.speed and driven:
        design = _behind_propeller(design, ship)
    elif file.wake.given():
        raise KeyFault("wake", "needs a [propeller]; add one, or remove this table")
    _check_angles(table)
    _check_flap(design)
    if table.spacing and table.spacing <= (thickness := rudder.section.thickness * max(table.chords)):
        raise KeyFault("rudder.spacing", f"the rudders overlap; widen it beyond {thickness:.3g} m")
    if table.spacing and isinstance(table.stock, Range):
        raise KeyFault(
            "rudder.stock", "places twin rudders at helm, so give a number; the balanced one is reported too"
        )
    return design


def _behind_propeller(design: RudderDesign, ship: Ship) -> RudderDesign:
    file, diameter = ship.file, ship.blades.table.diameter
    if ship.blades.screws > 1 and file.rudder.spacing:  # each stands behind its own propeller, as one alone
        file = file.changed(rudder=file.rudder.changed(spacing=0.0))
    if file.fin and file.fin.has_shape:  # the same rudders are solved in the same way, with fins or without
        file = file.changed(cfd=file.cfd.for_fins(diameter))
    return replace(design, file=file, slipstream=ship.slipstream, distance=ship.rudder_distance)


def _check_angles(table: RudderTable) -> None:
    if table.twin_angles and not table.spacing:
        raise KeyFault("rudder.twin_angles", "is for twin rudders; give their spacing, or remove it")
    if table.angles and not can_balance(table.angles):
        raise KeyFault("rudder.angles", "needs two sizes of helm other than 0, to balance the stock")
    if table.angles and max(map(abs, table.angles)) < 1.4:
        raise KeyFault("rudder.angles", "are all under 1.4 degrees; give degrees, not radians")


def can_balance(angles: Iterable[float]) -> bool:
    """Whether these helm angles are enough to balance the stock."""
    return len({abs(angle) for angle in angles} - {0}) > 1


def _check_flap(design: RudderDesign) -> None:
    if (table := design.file.flap) is None:
        return
    rudder, ratio = design.file.rudder, table.ratio
    least, most = (ratio.min, ratio.max) if isinstance(ratio, Range) else (ratio, ratio)
    if least < 0.1:
        raise KeyFault(
            "flap.ratio", "must be 0.1 to 0.6 of the chord" if least else "missing; add it under [flap]"
        )
    if rudder.formula not in (None, "kato"):
        raise KeyFault("rudder.formula", 'only "kato" has a flap; remove this key')
    if rudder.end_plates:
        raise KeyFault("rudder.end_plates", "cannot go with a flap; remove one or the other")
    helms = [0, *(pair[0] for pair in table.table if pair != [0, 0])]
    if any(after <= before for before, after in pairwise(helms)):
        raise KeyFault("flap.table", "its helm angles must be positive and rise; the other side is mirrored")
    if any(abs(pair[1]) > table.max_angle for pair in table.table):
        raise KeyFault(
            "flap.table", f"passes the flap's stop at {table.max_angle:g} deg; raise flap.max_angle"
        )
    with blaming("flap.gap" if table.hinge is None else "flap.hinge"):
        nose = design.flap_nose({"flap_ratio": most})
    if (rudder.stock.min if isinstance(rudder.stock, Range) else rudder.stock) > nose:
        raise KeyFault("rudder.stock", f"lies in the flap; move it ahead of {nose:.3f}, or shorten the flap")
