"""Rudders, fins, pods and the propeller's disk in their places on a hull, and whether they fit there."""

from dataclasses import dataclass

import numpy as np

from finwake.geometry.assembly import SIDES, Assembly, rotation
from finwake.geometry.hull.bodies import solid
from finwake.geometry.hull.slices import half_breadths
from finwake.geometry.hull.surface import Disk, Hull
from finwake.geometry.pod import Pod
from finwake.geometry.rudder import Rudder
from finwake.geometry.section import Array

Place = tuple[float, float, float]


@dataclass(frozen=True)
class Appendages:
    """What a hull carries. Anything off the centre plane is one of a mirrored pair.

    Attributes
    ----------
    rudder_at, pod_at
        Where the origin of the rudder's or the pod's own frame lies in the hull's.
    helm
        Degrees, positive with the trailing edge outboard, or to starboard on the centre plane.
    fins
        The rudders again, if they have fins. Behind twin screws, the starboard one.
    """

    disk: Disk | None = None
    rudder: Rudder | None = None
    rudder_at: Place = (0.0, 0.0, 0.0)
    helm: float = 0.0
    fins: Assembly | None = None
    pod: Pod | None = None
    pod_at: Place = (0.0, 0.0, 0.0)

    def disk_points(self, radii: Array) -> Array:
        """Rings at these fractions of the starboard or only disk's radius, turned with its pod."""
        if self.disk is None:
            return np.empty((len(radii), 0, 3))
        disk, turn = self.disk, np.linspace(0, 2 * np.pi, 49)
        ring = np.column_stack([0 * turn, np.sin(turn), np.cos(turn)]) * disk.diameter / 2
        points = np.vstack([ring * radius for radius in radii]) + np.array([disk.x, disk.y, disk.z])
        if self.pod:
            points = self.pod.turned(points - self.pod_at) + self.pod_at
        return points.reshape(len(radii), -1, 3)


@dataclass(frozen=True)
class Misfit:
    """A fault of one ``part``. If it is ``fatal`` the parts cannot be built so."""

    part: str
    message: str
    fatal: bool = True


def underside(hull: Hull, x: float, y: float, z: float) -> float | None:
    """The height at which a line straight up from a point first meets the hull."""
    # The nudge keeps the line off the seam along the centre plane.
    corners = hull.points[hull.triangles] - (x + 1.3e-7 * hull.length, y + 1e-7 * hull.length, 0)
    u, v = corners[..., 0], corners[..., 1]
    weights = np.roll(u, -1, axis=1) * np.roll(v, -2, axis=1) - np.roll(u, -2, axis=1) * np.roll(
        v, -1, axis=1
    )
    hit = (weights < 0).all(axis=1)
    heights = (weights[hit] * corners[hit, :, 2]).sum(axis=1) / weights[hit].sum(axis=1)
    return float(heights[heights > z].min()) if (heights > z).any() else None


def misfits(hull: Hull, parts: Appendages) -> list[Misfit]:
    """Every way in which the parts cut the hull or one another, or stand clear of where they belong."""
    found = []
    if parts.disk:
        found += _disk(hull, parts, parts.disk)
    if parts.rudder:
        found += _rudder(hull, parts, parts.rudder)
    if parts.pod:
        found += _pod(hull, parts.pod, np.array(parts.pod_at))
    return found


def _buried(hull: Hull, points: Array) -> str:
    """The place of a point within the hull, in words, or nothing if there is none."""
    suspects = points[
        half_breadths(hull, points[:, 0], points[:, 2]) > np.abs(points[:, 1]) + 1e-6 * hull.length
    ]
    if not len(suspects):
        return ""
    # Within the outermost breadth may yet be in open water, between twin skegs.
    suspects = suspects[np.unique(np.linspace(0, len(suspects) - 1, 12).astype(int))]
    inside = suspects[np.array(solid(hull.points, hull.triangles).winding_number(suspects)) > 0]
    return "x = {:.4g}, y = {:.4g}, z = {:.4g} m".format(*inside[0].round(9) + 0.0) if len(inside) else ""


def _disk(hull: Hull, parts: Appendages, disk: Disk) -> list[Misfit]:
    found, radius = [], disk.diameter / 2
    # The boss may reach into the disk, and be somewhat wider than the hub.
    blades = parts.disk_points(np.linspace(min(1.5 * disk.hub_ratio, 0.9), 1, 8)).reshape(-1, 3)
    if place := _buried(hull, blades):
        found.append(Misfit("propeller", f"the blades cut the hull at {place}; move or shrink the propeller"))
    if 0 < disk.y < radius:
        found.append(
            Misfit("propeller", f"the two propellers overlap; keep y over {radius:.4g} m, or 0 for one")
        )
    if disk.z + radius > hull.draught:
        found.append(
            Misfit(
                "propeller", f"the tips rise {disk.z + radius - hull.draught:.3g} m out of the water", False
            )
        )
    if disk.z < radius * (1 - 1e-9):
        found.append(Misfit("propeller", f"the tips reach {radius - disk.z:.3g} m below the baseline", False))
    if not 0.75 * hull.length < disk.x < hull.points[:, 0].max() + disk.diameter:
        found.append(
            Misfit("propeller", "it is not at the stern; x runs aft from the forward perpendicular", False)
        )
    return found


def _blade(parts: Appendages, rudder: Rudder, low: float, high: float) -> Array:
    """Points on the starboard or only blade, between two fractions of its height."""
    heights = rudder.bottom + rudder.height * np.linspace(low, high, 9)
    loops = [np.insert(rudder.outline(z)[::8] @ rotation(parts.helm), 2, z, axis=1) for z in heights]
    return np.vstack(loops) + parts.rudder_at


def _rudder(hull: Hull, parts: Appendages, rudder: Rudder) -> list[Misfit]:
    found, blade, (x, y, z) = [], _blade(parts, rudder, 0, 1), parts.rudder_at
    if place := _buried(hull, _blade(parts, rudder, 0, 0.75)):
        found.append(Misfit("rudder", f"the blade cuts the hull at {place}; move it, or make it smaller"))
    elif place := _buried(hull, _blade(parts, rudder, 0.75, 1)):
        found.append(
            Misfit("rudder", f"the blade's head is within the hull at {place}, so it cannot turn", False)
        )
    elif underside(hull, x, y, z) is None:
        found.append(Misfit("rudder", "there is no hull above the stock", False))
    if y and blade[:, 1].min() <= 0:
        found.append(Misfit("rudder", "the two blades overlap; widen the spacing, or ease the helm"))
    if z + rudder.bottom < -1e-9 * hull.length:
        found.append(Misfit("rudder", f"the foot is {-z - rudder.bottom:.3g} m below the baseline", False))
    if disk := parts.disk:
        swept = blade[np.hypot(np.abs(blade[:, 1]) - disk.y, blade[:, 2] - disk.z) < disk.diameter / 2, 0]
        if len(swept) and swept.min() < disk.x < swept.max():
            found.append(
                Misfit("rudder", f"the blade crosses the propeller's disk at x = {disk.x:.4g} m; move it aft")
            )
    if pod := parts.pod:
        near = np.linalg.norm((blade - parts.pod_at)[:, 1:], axis=1) < pod.diameter / 2
        if (np.abs(blade[near, 0] - parts.pod_at[0]) < pod.length / 2).any():
            found.append(Misfit("rudder", "the blade cuts the pod; move one of them"))
    if whole := parts.fins:
        stations = [(side, at) for side in SIDES for at in np.linspace(0, whole.fin_of(side).span, 6)]
        fins = np.vstack([whole.to_ship(side, whole.fin_outline(side, at)[::8]) for side, at in stations])
        if place := _buried(hull, fins + np.array([x, y - whole.stocks[-1], z])):
            found.append(Misfit("fin", f"a fin cuts the hull at {place}; shorten it, or move the rudders"))
    return found


def _pod(hull: Hull, pod: Pod, origin: Array) -> list[Misfit]:
    found, (x, radius) = [], pod.profile().T
    turns = np.linspace(0, 2 * np.pi, 8, endpoint=False)
    body = np.vstack([np.column_stack([x, radius * np.sin(turn), radius * np.cos(turn)]) for turn in turns])
    body = np.vstack([body, *(loop[::8] for fin in pod.blades()[1:] for loop in fin)])
    body = pod.turned(body) + origin
    if place := _buried(hull, body):
        found.append(Misfit("pod", f"the body cuts the hull at {place}; move it, or make it smaller"))
    if origin[1] and body[:, 1].min() <= 0:
        found.append(Misfit("pod", "the two pods overlap; make y larger, or 0 for one pod"))
    roof = underside(hull, *origin)
    if roof is None or roof > origin[2] + pod.strut_height:
        found.append(Misfit("pod", "the strut does not reach the hull", False))
    return found
