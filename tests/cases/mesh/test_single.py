from dataclasses import replace

import numpy as np
import pytest
import shapely

from finwake.cases.mesh.blade import SINGLE_WALLS
from finwake.cases.mesh.single import SingleRudderMesh
from finwake.geometry import Fin, Rudder, naca
from finwake.geometry.assembly import SingleRudder
from finwake.geometry.solids import build_solids

PARENT = SingleRudder(
    Rudder(naca("0018"), 11, 7.4, 6, 0.3, 4.7), Fin(naca("4412"), 3.2, 2.2, 0.45, 15, 0.7), 6, -4
)
DESIGN = replace(PARENT, spans=(4.2, 2.4), twist=20, port_angle=11, starboard_angle=-9)


@pytest.mark.parametrize("helm", [0, -15])
def test_a_deformed_mesh_lies_on_the_twisted_rudder_and_takes_each_span(helm):
    mesh, design = SingleRudderMesh(PARENT, 8.12, "draft", None, SINGLE_WALLS), replace(DESIGN, toe=helm)
    topology, rudder = mesh.topology(), design.rudder
    nodes = mesh.nodes(design).reshape(-1, 3)[topology.nodes]
    for side, span in zip(("port", "starboard"), design.spans, strict=True):
        points = nodes[np.unique(topology.faces_of(f"rudder_{side}"))]
        for point in points[(points[:, 2] > rudder.bottom + 1e-6) & (points[:, 2] < rudder.top - 1e-6)][::11]:
            wall = shapely.LinearRing(design.to_ship("port", design.outline(point[2]))[:, :2])
            assert wall.distance(shapely.Point(point[:2])) < 0.002 * rudder.chord()
        outward = design.to_ship(side, np.array([0.0, -1, 0]))
        assert (nodes[np.unique(topology.faces_of(f"fin_{side}"))] @ outward).max() == pytest.approx(span)


def test_the_nose_points_into_the_swirl_and_the_solid_keeps_its_volume():
    above, below = (DESIGN.outline(z) for z in DESIGN.twist_heights[[4, 1]])
    # Above the shaft a right-handed propeller sends the water to starboard, so it comes from port.
    assert above[above[:, 0].argmin(), 1] < -0.3 and below[below[:, 0].argmin(), 1] > 0.3
    twisted, plain = (build_solids(one, fins=False).volumes["rudder"] for one in (DESIGN, DESIGN.plain))
    assert twisted == pytest.approx(plain, rel=0.005)
