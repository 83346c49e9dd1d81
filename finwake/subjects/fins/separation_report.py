"""The report's picture of where the flow leaves the winner's fins, under each model."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize

from finwake.cases.fins import FINS, RUDDERS
from finwake.cases.shear import Wall, read_walls
from finwake.geometry.assembly import SIDES
from finwake.report.page import Section, Table
from finwake.report.style import RED, canvas, png
from finwake.study.records import Run
from finwake.subjects.fins.design import OperatingPoint
from finwake.subjects.fins.separation import CORNER, FIN


def separation_section(runs: Sequence[Run], point: OperatingPoint, remark: str) -> Section:
    """The skin friction on each fin's cambered face and on the rudder beside it, a row for each run."""
    assembly, head = point.design.assembly(runs[0].values), point.design.jet_speed**2 / 2
    facing = (-1, 1) if point.design.is_single else (1, -1)
    solved = [(run, read_walls(run.folder / point.name, [*FINS, *RUDDERS])) for run in runs if run.folder]
    scale = Normalize(0, np.percentile(solved[0][1][FINS[0]].shear[:, 0], 90) / head)
    with canvas(0.6 + 1.55 * len(solved)) as figure:
        rows = figure.subplots(len(solved), 4, squeeze=False, sharex="col", width_ratios=(1, 1.3) * 2)
        for panels, (run, walls) in zip(rows, solved, strict=True):
            for side, (plan, face), inward in zip(SIDES, panels.reshape(2, 2), facing, strict=True):
                fin, reach = walls[f"fin_{side}"], 0.3 * assembly.rudder.chord()
                _draw(plan, fin, 2, assembly.camber_sign(side), head, scale)
                shown = _draw(face, walls[f"rudder_{side}"], 1, inward, head, scale)
                face.set_ylim(-reach, reach)
                if run is solved[0][0]:
                    plan.set_title(f"{side.capitalize()} fin", fontsize=9)
                    face.set_title(
                        f"{side.capitalize()} {'face' if point.design.is_single else 'rudder'}", fontsize=9
                    )
            panels[0].set_ylabel(run.model or "", fontsize=8)
        figure.colorbar(shown, ax=rows, shrink=0.7, extend="max", label="Skin friction, aft")
        picture = png(figure)
    cells = [
        (
            f"Run {r.number}" + f", {r.model}" * bool(r.model),
            *(f"{100 * r.outputs[n]:.0f} %" for n in (FIN, CORNER)),
        )
        for r in runs
    ]
    text = (
        "The stream runs from left to right. Red faces are dragged forward, so the flow has separated "
        "there. Each fin shows its suction side, and the rudder the face that it stands on. The table has "
        "the worse "
        "fin's separated share of its area, and the worse corner's of its length. Limit them by "
        f"{FIN} and {CORNER}. Linear turbulence models make a corner's separation about twice too long."
    )
    table = Table(("Source", "Fin", "Corner"), cells, numeric=(1, 2))
    return Section("Separation", text=text + remark, picture=picture, table=table)


def _draw(panel: Axes, wall: Wall, axis: int, towards: int, head: float, scale: Normalize) -> PolyCollection:
    """The faces that look along ``axis``, one way."""
    seen, plane = towards * wall.normals[:, axis] > 0, wall.corners[..., [0, 3 - axis]]
    faces = PolyCollection(
        list(plane[seen]),
        array=wall.shear[seen, 0] / head,
        norm=scale,
        cmap="Blues",
        edgecolors="face",
        linewidths=0.2,
    )
    panel.add_collection(faces)
    panel.add_collection(PolyCollection(list(plane[seen & wall.separated]), color=RED, linewidths=0.2))
    panel.autoscale_view()
    panel.set(aspect="equal", xticks=[], yticks=[])
    panel.spines[:].set_visible(False)
    return faces
