"""What any slipstream offers the cheap model and the CFD, and that of a disc with one fixed loading."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from finwake.empirical.wake import Wake
from finwake.errors import InputError
from finwake.geometry.assembly import Hand
from finwake.geometry.section import Array


class _Rings(NamedTuple):
    """Fluxes through the contracted slipstream, per unit area and density, against radius."""

    radius: Array
    momentum: Array
    swirl_momentum: Array


@dataclass(frozen=True)
class Slipstream:
    """The time-mean flow behind a propeller, once contraction is complete.

    The disc is loaded as by Hough and Ordway, in the form of Stern et al. (1988). Each ring keeps its mass,
    momentum and angular momentum as it contracts, and the swirl's pressure deficit is in radial
    equilibrium. With u0 the wake's axial speed and w the swirl, the integrals of
    ``density u (u - u0) + p`` and ``density u w r`` over the cross-section are the thrust and the torque.

    Attributes
    ----------
    thrust, torque
        N and N m, neither negative.
    advance_speed
        The mean axial inflow over the disc.
    hand
        A right-handed propeller turns clockwise seen from aft, and lifts the water on the port side.
    wake
        None for a uniform inflow.
    """

    diameter: float
    thrust: float
    torque: float
    advance_speed: float
    density: float
    hand: Hand = "right"
    hub_ratio: float = 0.2
    wake: Wake | None = None

    def __post_init__(self) -> None:
        if not all(0 < size < np.inf for size in (self.diameter, self.advance_speed, self.density)):
            raise InputError("a slipstream's diameter, advance speed and density must be positive")
        if not all(0 <= load < np.inf for load in (self.thrust, self.torque)):
            raise InputError("a slipstream's thrust and torque cannot be negative; its hand sets the swirl")
        if not 0 < self.hub_ratio < 1:
            raise InputError(f"the hub ratio lies between 0 and 1, not at {self.hub_ratio:g}")
        if self.hand not in ("right", "left"):
            raise InputError(f'a propeller\'s hand is "right" or "left", not {self.hand!r}')

    @property
    def radius(self) -> float:
        """The contracted radius."""
        return float(self._rings.radius[-1])

    def inflow(self, y: ArrayLike, z: ArrayLike) -> Array:
        """The wake's velocity with no propeller, shaped (n, 3)."""
        y, z = as_points(y, z)
        if self.wake is None:
            return np.broadcast_to([self.advance_speed, 0.0, 0.0], (*y.shape, 3)).copy()
        return self.advance_speed * self.wake.fractions(2 * y / self.diameter, 2 * z / self.diameter)

    def velocity(self, y: ArrayLike, z: ArrayLike) -> Array:
        """The velocity, shaped (n, 3): x aft, y to starboard and z up, from the shaft axis."""
        y, z = as_points(y, z)
        rings, radius, velocity = self._rings, np.hypot(y, z), self.inflow(y, z)
        axial = _axial_speed(velocity[..., 0], np.interp(radius, rings.radius, rings.momentum))
        swirl = np.interp(radius, rings.radius, rings.swirl_momentum) / axial
        spin = (1 if self.hand == "right" else -1) * swirl / np.where(radius > 0, radius, 1)
        velocity[..., 0] = axial
        velocity[..., 1] += spin * z
        velocity[..., 2] -= spin * y
        return velocity

    def cross_flow_energy(self, reach: float) -> float:
        """The kinetic energy of the flow across the shaft in a metre of the slipstream, out to ``reach``.

        In joules a metre, which are newtons, it is the most thrust that vanes within that radius can gain.
        """
        radii = max(reach, self.diameter / 2) * (np.arange(240) + 0.5) / 240
        angles = np.linspace(0, 2 * np.pi, 48, endpoint=False)
        flow = self.velocity(np.outer(radii, np.sin(angles)), np.outer(radii, np.cos(angles)))
        squared = (flow[..., 1:] ** 2).sum(axis=-1).mean(axis=1)
        return float(np.pi * self.density * (squared @ radii) * 2 * radii[0])

    @cached_property
    def _rings(self) -> _Rings:
        tip = self.diameter / 2
        hub = self.hub_ratio * tip
        # Crowded towards the tip, where the loading falls as a square root.
        along = np.sin(np.linspace(0, np.pi / 2, 241))
        disc = np.concatenate([np.linspace(0, hub, 12, endpoint=False), hub + (tip - hub) * along])
        load = np.concatenate([np.zeros(12), along * np.sqrt(1 - along)])
        load /= self.density * np.trapezoid(2 * np.pi * disc * load, disc)
        angles = np.linspace(0, 2 * np.pi, 36, endpoint=False)

        radius, crowding, suction = disc, np.ones_like(disc), np.zeros_like(disc)
        for _ in range(200):
            inflow = self.inflow(np.outer(radius, np.sin(angles)), np.outer(radius, np.cos(angles)))[..., 0]
            arm = np.where(radius > 0, radius, 1)
            rings = _Rings(
                radius, self.thrust * load * crowding + suction, self.torque * load * crowding / arm
            )
            axial = _axial_speed(inflow, rings.momentum[:, None])
            pull = running_integral(
                np.mean((rings.swirl_momentum[:, None] / axial) ** 2, axis=1) / arm, radius
            )
            # Half of the acceleration has happened at the disc; continuity gives the ratio of areas.
            change = 2 * axial.mean(axis=1) / (axial + inflow).mean(axis=1) - crowding
            if np.max(np.abs(change)) < 1e-9:
                return rings
            crowding = crowding + 0.7 * change
            suction = suction + 0.7 * (pull[-1] - pull - suction)
            radius = np.sqrt(running_integral(1 / crowding, disc**2))
        raise InputError("no slipstream carries this thrust and torque; check KT, KQ and the revolutions")


def as_points(y: ArrayLike, z: ArrayLike) -> tuple[Array, Array]:
    """Two arrays of one shape."""
    y, z = np.broadcast_arrays(np.atleast_1d(y), np.atleast_1d(z))
    return y.astype(float), z.astype(float)


def _axial_speed(inflow: Array, momentum: Array) -> Array:
    """The root of u (u - inflow) = momentum."""
    return inflow / 2 + np.sqrt(inflow**2 / 4 + momentum)


def running_integral(values: Array, x: Array) -> Array:
    """From the first point to each, by trapezia."""
    return np.concatenate([[0], np.cumsum(np.diff(x) * (values[1:] + values[:-1]) / 2)])
