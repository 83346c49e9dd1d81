"""The case of one rudder or fin in uniform flow, or in a slipstream."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from finwake.cases.mesh.foil import Jet, foil_mesh
from finwake.cases.mesh.polymesh import Topology
from finwake.cases.openfoam import OpenFoam
from finwake.cases.quality import require_sound
from finwake.cases.runner import make_runnable, run_tool
from finwake.cases.settling import Stopping
from finwake.cases.steady import Flow, write_cold_start, write_settings
from finwake.geometry import Fin
from finwake.geometry.assembly import rotation
from finwake.geometry.section import Array

#: Raised whenever a change to the mesh or the templates changes results.
REVISION = 2
# In tolerances of the drag.
_LIFT_TOLERANCE = 10


@dataclass(frozen=True)
class FoilSetup:
    """What the cases of a sweep share. The stream turns and the foil stays, so one mesh serves every angle.

    Attributes
    ----------
    flow
        At no angle of attack.
    wall
        Whether the root stands on a wall, which is taken as a plane of symmetry.
    jet
        Where the flow has a slipstream, which the cells must resolve.
    """

    openfoam: OpenFoam
    fin: Fin
    wall: bool
    flow: Flow
    level: str
    stopping: Stopping
    jet: Jet | None = None

    @cached_property
    def mesh(self) -> tuple[Topology, Array]:
        """The cells and the points."""
        return foil_mesh(self.fin, self.level, wall=self.wall, jet=self.jet)

    def write(self, case: Path, angle: float) -> None:
        """Write the case of one angle of attack, which lifts towards +y when positive."""
        turn = np.eye(3)
        turn[:2, :2] = rotation(angle)
        flow = replace(self.flow, velocity=lambda y, z: self.flow.velocity(y, z) @ turn)
        write_cold_start(case, flow, *self.mesh)
        write_settings(case, flow, {"forces": ["foil"]}, self.stopping.iterations, brisk=True)
        drift = _LIFT_TOLERANCE * self.stopping.tolerance
        make_runnable(
            case, self.openfoam, replace(self.stopping, lifts=[("forces", 1)], lift_tolerance=drift)
        )
        require_sound(case, self.openfoam)
        # A stream that starts through the foil separates all round it, and leaves turbulence that lingers.
        run_tool(self.openfoam, case, "potentialFoam", "-noFunctionObjects")
