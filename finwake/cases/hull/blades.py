"""A propeller's blades as a body force: their thrust and torque, spread by radius and by angle."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from finwake.cases.hull.propeller import among_cells
from finwake.cases.mesh.cells import Cells
from finwake.cases.mesh.polymesh import write_cell_set
from finwake.empirical.propeller.lifting_line import ANGLES, PropellerLoad
from finwake.empirical.propeller.slipstream import spread
from finwake.empirical.slipstream import running_integral
from finwake.geometry.assembly import Hand
from finwake.geometry.hull.surface import Disk
from finwake.geometry.section import Array
from finwake.geometry.triangles import Indices

#: Raised whenever the same blades would give another force or wake, so that their old runs are set aside.
REVISION = 1
# The binary digits of each component of the force, beside its sign.
_DIGITS = 6
_FOOTPRINT = (np.arange(6) - 2.5) / 6


@dataclass(frozen=True)
class Working:
    """The model's propeller, or the starboard one of a pair, at its thrust and torque in a wake."""

    load: PropellerLoad
    hand: Hand
    thrust: float
    torque: float
    revolutions: float
    pitch_ratio: float


@dataclass(frozen=True, eq=False)
class BladeLoading:
    """The force of the blades on the water, cell by cell.

    Attributes
    ----------
    counts, steps
        The force along x, y and z in whole steps, and those steps in newtons per cubic metre.
    weights
        Each cell's part in the advance speed: the mean thrust of its ring, all of which a blade sweeps.
    jump
        The rise in pressure through the disk, along the line through each cell.
    suction
        What the swirl lowers the pressure by on that line, times the density and the axial speed squared.
    """

    counts: Indices
    steps: Array
    weights: Array
    jump: Array
    suction: Array

    @property
    def force(self) -> Array:
        """Newtons per cubic metre in each cell."""
        return self.counts * self.steps

    def write(self, mesh: Path, density: float) -> dict[str, tuple[float, ...]]:
        """Write sets of cells, and give what each adds to its water's acceleration by the set's name.

        A source is uniform and costs a pass over the whole mesh, but sources add up. So there is a set for
        each binary digit of each component, in two's complement.
        """
        sources = {}
        for axis, counts, step in zip("xyz", self.counts.T, np.diag(self.steps), strict=True):
            for digit in range(_DIGITS + 1):
                if len(members := np.flatnonzero(counts >> digit & 1)):
                    name, worth = f"propeller_{axis}{digit}", 2**digit * (-1 if digit == _DIGITS else 1)
                    write_cell_set(mesh, name, members)
                    sources[name] = tuple((worth * step / density + 0.0).tolist())
        return sources

    def advance_speed(self, axial: Array, density: float) -> float:
        """The mean speed through the disk, less what momentum theory says it adds to each stream tube."""
        through = np.average(axial, weights=self.weights)
        head = (self.jump + self.suction / (density * through**2)) / density
        # No tube gains more than it would from rest.
        induced = head / (2 * np.maximum(axial, np.sqrt(np.abs(head) / 2) + 1e-9))
        return float(through - np.average(induced, weights=self.weights))


def blade_loading(cells: Cells, disk: Disk, draught: float, working: Working) -> BladeLoading:
    """Spread a propeller's thrust and torque over cells that hold all of its disk."""
    from scipy.interpolate import RegularGridInterpolator

    arms, size, along = among_cells(cells, disk, draught)
    tip, load, side = disk.diameter / 2, working.load, 1 if working.hand == "right" else -1
    radii = np.sqrt(np.interp(np.sin(np.linspace(0, np.pi / 2, 61)), [0, 1], [disk.hub_ratio**2, 1]))
    push = working.thrust / tip**2 * spread(load, load.disc_thrust, radii)
    drag = working.torque / tip**3 * spread(load, load.disc_torque, radii) / radii[:, None]
    pull = running_integral(drag.mean(axis=1) ** 2 / radii, radii)
    rings = (np.broadcast_to(ring[:, None], push.shape) for ring in (push.mean(axis=1), pull[-1] - pull))
    sine, cosine = np.sin(np.radians(ANGLES)), np.cos(np.radians(ANGLES))
    tables = np.stack([push, side * drag * cosine, -side * drag * sine, *rings], axis=-1)
    at = RegularGridInterpolator(
        (radii, np.append(ANGLES, 360)), np.hstack([tables, tables[:, :1]]), bounds_error=False, fill_value=0
    )
    # A cell is wider than the wake's peak or the tip's fall, so it takes the mean over its own breadth.
    near = (along > 0) & (np.hypot(arms[:, 1], arms[:, 2]) < tip + size)
    y, z = (
        arms[near, 1 + n, None] + size * part.ravel() for n, part in enumerate(np.meshgrid(*[_FOOTPRINT] * 2))
    )
    means = np.zeros((len(arms), tables.shape[-1]))
    means[near] = at((np.hypot(y, z) / tip, np.degrees(np.arctan2(y, z)) % 360)).mean(axis=1)

    force = means[:, :3] * along[:, None]
    peaks = np.abs(force[:, 0]).max(), *[np.abs(force[:, 1:]).max()] * 2
    counts = np.round(force / peaks * (2**_DIGITS - 1)).astype(np.int64)
    thrust = counts[:, 0] @ cells.volumes
    torque = side * (arms[:, 2] * counts[:, 1] - arms[:, 1] * counts[:, 2]) @ cells.volumes
    steps = np.array([working.thrust / thrust, *[working.torque / torque] * 2])
    return BladeLoading(counts, steps, means[:, 3] * along * cells.volumes, means[:, 0], means[:, 4])
