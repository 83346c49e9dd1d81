"""The spanwise model: fins and rudders as one system of vortices in the slipstream.

Each fin is a Weissinger lifting line closed by its section's polar. Each rudder is a flat vortex lattice,
so it acts as an end wall of finite size and takes its own share of the swirl. Thrust is the Kutta-Joukowski
force in the oncoming flow, less induced drag in the Trefftz plane, less the fins' profile drag.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from finwake.empirical._range import check_range
from finwake.empirical.polar import Polar, section_polar
from finwake.empirical.slipstream import Slipstream
from finwake.empirical.vortices import Horseshoes, far_wash, join, wash
from finwake.errors import FinwakeError, InputError
from finwake.geometry import Fin, Rudder, SingleRudder
from finwake.geometry.assembly import SIDES, Assembly, Side
from finwake.geometry.clearance import inner_face
from finwake.geometry.section import Array

_FIN_STRIPS = 12
_RUDDER_STRIPS = 8  # above the fin, and again below it
_RUDDER_PANELS = 12  # along the chord


@dataclass(frozen=True, eq=False)
class FinLoading:
    """One fin's strips, from the rudder's face to the tip.

    Attributes
    ----------
    station
        From the rudder's centre plane.
    inflow_angle
        Of the oncoming flow, negative upward.
    attack_angle, lift_coefficient
        Positive towards the cambered side. The angle is what remains after the induced flow.
    lift, thrust
        N per metre of span, upward and forward.
    """

    station: Array
    width: Array
    chord: Array
    speed: Array
    inflow_angle: Array
    attack_angle: Array
    lift_coefficient: Array
    lift: Array
    thrust: Array
    stalled: np.ndarray

    @property
    def total_thrust(self) -> float:
        """N, on the fin itself."""
        return float(self.thrust @ self.width)


@dataclass(frozen=True, eq=False)
class FinForces:
    """What a pair of fins does, in newtons.

    Attributes
    ----------
    gain
        Drag of the plain rudders minus that of rudders with fins and any twist.
    swirl_thrust, induced_drag, profile_drag
        The gain is the first less the other two. Each is a change from the bare rudders.
    bare_rudder_thrust
        What the rudders recover from the swirl with no fins, before their own viscous drag.
    twist_gain
        What a single rudder's twist gains without the fins.
    steering, plain_steering
        The force to port and the moment about the stock that turns the tail to port, in N and N m, with the
        fins and twist and without. They are of a single rudder, and linear in its helm.
    """

    gain: float
    swirl_thrust: float
    induced_drag: float
    profile_drag: float
    bare_rudder_thrust: float
    fins: dict[Side, FinLoading]
    polar: Polar
    twist_gain: float = 0.0
    steering: tuple[float, float] = (0.0, 0.0)
    plain_steering: tuple[float, float] = (0.0, 0.0)


class _Walls(NamedTuple):
    """The rudders' lattice, with its circulation in the absence of fins."""

    vortices: Horseshoes
    inverse: Array
    far: Array
    axial: Array
    crossflow: Array
    bare: Array


def root_station(rudder: Rudder) -> float:
    """Where a fin leaves its rudder: the inner face's mean depth over the front 60 % of the chord."""
    return float(np.mean(inner_face(rudder, rudder.chord() * np.linspace(0.005, 0.595, 60))))


def _cosine(count: int) -> Array:
    """Edges of ``count`` strips from 0 to 1, with the control stations between them at the odd places."""
    return (1 - np.cos(np.linspace(0, np.pi, 2 * count + 1))) / 2


def _strips(bound: Array, control: Array) -> Horseshoes:
    return Horseshoes(bound[:-1:2], bound[2::2], control[1::2])


@lru_cache(maxsize=8)
def _walls(rudder: Rudder, stocks: tuple[float, ...], toe: float, slipstream: Slipstream) -> _Walls:
    """Each of twins stands at its inner face."""
    shares = _cosine(_RUDDER_STRIPS)
    z = np.concatenate([rudder.bottom * shares[::-1], rudder.top * shares[1:]])
    chord = np.array([rudder.chord(height) for height in z])
    sides = np.array([-1, 1] if len(stocks) > 1 else [1])
    places = stocks - sides * root_station(rudder) * (len(stocks) > 1)

    def line(y: float, panels: float) -> Array:
        return np.column_stack([chord * (panels / _RUDDER_PANELS - rudder.stock), np.full_like(z, y), z])

    rows = [(y, panel) for y in places for panel in range(_RUDDER_PANELS)]
    vortices = join([_strips(line(y, panel + 0.25), line(y, panel + 0.75)) for y, panel in rows])
    side, stock = (np.repeat(each, len(vortices.width) // len(stocks)) for each in (sides, stocks))
    onset = slipstream.velocity(stock, vortices.control[:, 2])
    crossflow = (onset * vortices.normal).sum(axis=1)
    inverse = np.asarray(np.linalg.inv(wash(vortices, vortices)), dtype=float)
    bare = -inverse @ (crossflow + side * onset[:, 0] * np.tan(np.radians(toe)))
    return _Walls(vortices, inverse, far_wash(vortices, vortices), onset[:, 0], crossflow, bare)


def _twisted(assembly: Assembly, walls: _Walls) -> Array:
    """The lattice's circulation with the rudder's twist, and no fins."""
    if not isinstance(assembly, SingleRudder) or not assembly.twist:
        return walls.bare
    rudder, (x, _, z) = assembly.rudder, walls.vortices.control.T
    chord = np.array([rudder.chord(height) for height in z])
    fore, aft = (assembly.bend(x / chord + rudder.stock + step, z) for step in (-0.005, 0.005))
    return walls.bare - walls.inverse @ (walls.axial * (aft - fore) / (0.01 * chord))


def _fin_line(assembly: Assembly, side: Side, stations: Array, chord_share: float) -> Array:
    """Points at one share of the chord, with the fin laid flat at shaft height.

    A single rudder's lattice has no thickness, so its fins are moved in until they meet it.
    """
    fin, rudder = assembly.fin_of(side), assembly.rudder
    behind = np.array([fin.leading_edge(at) + chord_share * fin.chord(at) for at in stations])
    y = assembly.across(side, stations - (root_station(rudder) if isinstance(assembly, SingleRudder) else 0))
    return np.column_stack([behind + fin.setback - rudder.stock * rudder.chord(), y, np.zeros_like(y)])


def _fin_onset(assembly: Assembly, slipstream: Slipstream, side: Side, stations: Array) -> Array:
    """The oncoming velocity at mid-chord, which the mounting angle lifts off the shaft's height."""
    root = _fin_line(assembly, side, np.zeros(1), 0)[0, 0]
    x, y, _ = _fin_line(assembly, side, stations, 0.5).T
    return slipstream.velocity(y, (x - root) * np.sin(np.radians(assembly.angle(side))))


def _circulation(polar: Polar, scale: Array, angle: Array, feedback: Array) -> Array:
    """Solve g = scale CL(angle + feedback g) by Newton's method, with angles in degrees.

    The lift is held at its peak beyond the stall, which keeps the solution unique and continuous.
    The stall then shows in the drag.
    """
    angles = np.clip(polar.angles, *polar.stall_angles)
    table = polar.at(angles)[0]

    def lift(attack: Array) -> Array:
        return np.interp(attack, polar.angles, table)

    def residual(guess: Array) -> Array:
        return guess / scale - lift(angle + feedback @ guess)

    guess = np.zeros_like(scale)
    for _ in range(200):
        error, attack = residual(guess), angle + feedback @ guess
        if (size := np.linalg.norm(error)) < 1e-9:
            return guess
        slope = (lift(attack + 1e-4) - lift(attack - 1e-4)) / 2e-4
        step = np.linalg.solve(np.diag(1 / scale) - slope[:, None] * feedback, error)
        for _ in range(12):
            if np.linalg.norm(residual(guess - step)) < size:
                break
            step /= 2
        guess = guess - step
    raise FinwakeError("the fins' spanwise loading did not converge; check the section's polar")


def _lifting_line(
    polar: Polar, chord: Array, speed: Array, angle: Array, induced: Array
) -> tuple[Array, Array]:
    """Each strip's circulation and angle of attack, where ``induced`` is the wash of unit circulations."""
    # The polar already holds the wash of a section's own bound vortex in two dimensions.
    feedback = np.degrees((1 / speed)[:, None] * (induced + np.diag(1 / (np.pi * chord))))
    loading = _circulation(polar, 0.5 * speed * chord, angle, feedback)
    return loading, angle + feedback @ loading


def wing_lift(
    wing: Fin, slipstream: Slipstream, axis: float, polar: Polar, strips: int = _FIN_STRIPS
) -> tuple[Array, Array]:
    """Stations, and the upward lift there in N per metre, of a fin at no incidence on a plane of symmetry.

    The fin points to starboard at shaft height, and the shaft is ``axis`` from its root.
    """
    edges, mirror = wing.span * _cosine(strips), np.array([1, -1, 1])
    nose, chord = np.array([(wing.leading_edge(at), wing.chord(at)) for at in edges]).T
    line = _strips(*(np.column_stack([nose + at * chord, edges, 0 * edges]) for at in (0.25, 0.75)))
    image = Horseshoes(line.end * mirror, line.start * mirror, line.control * mirror)
    axial, _, vertical = slipstream.velocity(edges[1::2] - axis, 0).T
    speed, rise = np.hypot(axial, vertical), np.degrees(np.arctan2(vertical, axial))
    loading, _ = _lifting_line(polar, chord[1::2], speed, rise, wash(line, line) + wash(line, image))
    return edges[1::2], slipstream.density * axial * loading


def fin_forces(
    assembly: Assembly, slipstream: Slipstream, viscosity: float, polar: Polar | None = None
) -> FinForces:
    """The gain in thrust from a pair of fins, and their spanwise loading.

    ``polar`` is that of the fin's section with its camber upward; by default it is computed at the fins'
    mean Reynolds number.
    """
    fin, density, root = assembly.fin, slipstream.density, root_station(assembly.rudder)
    own, longest = [assembly.fin_of(side) for side in SIDES], np.ptp(assembly.stocks) / 2 or np.inf
    if not all(root < one.span < longest for one in own):
        raise InputError(f"a fin's span must be from {root:.3g} to {longest:.3g} m on these rudders")
    # A rudder stops acting as a wall once its panels are as long as the fin's chord.
    share = fin.root_chord / assembly.rudder.chord()
    check_range("the spanwise model", "ratios of root chord to rudder chord", share, 1.5 / _RUDDER_PANELS, 1)
    walls = _walls(assembly.rudder, assembly.stocks, assembly.toe, slipstream)
    twisted = _twisted(assembly, walls)
    edges = {side: root + (assembly.fin_of(side).span - root) * _cosine(_FIN_STRIPS) for side in SIDES}
    stations = {side: edges[side][1::2] for side in SIDES}
    fins = join([_strips(*(_fin_line(assembly, s, edges[s], at) for at in (0.25, 0.75))) for s in SIDES])
    chord = np.array([one.chord(at) for side, one in zip(SIDES, own, strict=True) for at in stations[side]])
    axial, _, vertical = np.vstack([_fin_onset(assembly, slipstream, s, stations[s]) for s in SIDES]).T
    speed, rise = np.hypot(axial, vertical), np.degrees(np.arctan2(vertical, axial))
    polar = polar or section_polar(fin.section, np.average(speed * chord, weights=fins.width) / viscosity)

    # Each fin's circulation is positive along its own normal, which is up if it reaches to starboard.
    up = fins.normal[:, 2]
    camber = np.repeat([assembly.camber_sign(side) for side in SIDES], _FIN_STRIPS)
    mounting = np.array([assembly.angle(side, station) for side in SIDES for station in stations[side]])
    sense = up * camber
    from_walls, response = wash(fins, walls.vortices), -walls.inverse @ wash(walls.vortices, fins)
    induced = sense[:, None] * (wash(fins, fins) + from_walls @ response) * sense
    angle = camber * (rise - mounting) + np.degrees(sense * (from_walls @ twisted) / speed)
    loading, attack = _lifting_line(polar, chord, speed, angle, induced)
    on_fins = sense * loading
    on_walls = twisted + response @ on_fins

    fin_wash = (far_wash(fins, fins) @ on_fins + far_wash(fins, walls.vortices) @ on_walls) / 2
    wall_wash = (far_wash(walls.vortices, fins) @ on_fins + walls.far @ on_walls) / 2
    fin_push = density * on_fins * fins.width
    wall_push, bare_push, twist_push = (
        density * g * walls.vortices.width for g in (on_walls, walls.bare, twisted)
    )
    bare_drag = -bare_push @ (walls.far @ walls.bare) / 2
    bare_thrust = float(bare_push @ walls.crossflow - bare_drag)
    arm = (walls.vortices.start + walls.vortices.end)[:, 0] / 2
    steering, plain_steering = (
        (float(p @ walls.axial), float(p @ (walls.axial * arm))) for p in (wall_push, bare_push)
    )
    swirl_thrust = float(fin_push @ (up * vertical) + (wall_push - bare_push) @ walls.crossflow)
    induced_drag = float(-fin_push @ fin_wash - wall_push @ wall_wash - bare_drag)
    profile = 0.5 * density * speed * axial * chord * polar.at(attack)[1]
    lower, upper = polar.stall_angles
    columns = {
        "station": np.concatenate(list(stations.values())),
        "width": fins.width,
        "chord": chord,
        "speed": speed,
        "inflow_angle": -rise,
        "attack_angle": attack,
        "lift_coefficient": 2 * loading / (speed * chord),
        "lift": density * axial * camber * loading,
        "thrust": density * on_fins * (up * vertical + fin_wash) - profile,
        "stalled": (attack < lower) | (attack > upper),
    }
    profile_drag = float(profile @ fins.width)
    return FinForces(
        gain=swirl_thrust - induced_drag - profile_drag,
        swirl_thrust=swirl_thrust,
        induced_drag=induced_drag,
        profile_drag=profile_drag,
        bare_rudder_thrust=bare_thrust,
        fins={
            side: FinLoading(**{name: column.reshape(2, -1)[index] for name, column in columns.items()})
            for index, side in enumerate(SIDES)
        },
        polar=polar,
        twist_gain=float(twist_push @ (walls.crossflow + walls.far @ twisted / 2)) - bare_thrust
        if assembly != assembly.plain
        else 0.0,
        steering=steering,
        plain_steering=plain_steering,
    )
