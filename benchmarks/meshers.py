"""The example's gain on snappyHexMesh's mesh and on finwake's, with the velocity's gradient limited or not.

Every run starts from the flow on finwake's mesh, so none stalls for its start. Finished runs are kept.
"""

import itertools
import shutil
from dataclasses import replace
from pathlib import Path

import jinja2
import meshio
import numpy as np

from finwake.cases.fins import FINS, RUDDERS, FinSetup, fit
from finwake.cases.mesh.cells import Cells
from finwake.cases.mesh.polymesh import POLYMESH
from finwake.cases.runner import run_case, run_tool, saved_verdict
from finwake.cases.settling import Verdict
from finwake.cases.shear import read_walls
from finwake.cases.starts import map_fields
from finwake.cases.steady import write_cold_fields, write_settings
from finwake.geometry.solids import PARTS, build_solids
from finwake.subjects.fins.design import Design
from finwake.subjects.fins.problem import fin_setup
from validation.fin_runs import PLAIN, example, gains, shared_folder
from validation.sections import ROOT, table

FOLDER = ROOT / "runs" / "meshers"
ITERATIONS = 200


def snapped(design: Design, setup: FinSetup, fins: bool) -> Path:
    """A case that holds snappyHexMesh's mesh."""
    case = FOLDER / f"snappy-{'fins' if fins else 'bare'}"
    if (case / "meshed").exists():
        return case
    solids = build_solids(design.assembly(), fins=fins)
    shutil.rmtree(case, ignore_errors=True)
    setup.write_settings(case, fins=fins)
    parts = [part for index, part in enumerate(PARTS) if index in solids.parts]
    (case / "constant" / "triSurface").mkdir()
    for part in parts:
        triangles = solids.triangles[solids.parts == PARTS.index(part)]
        meshio.write_points_cells(
            case / "constant/triSurface" / f"{part}.stl", solids.points, {"triangle": triangles}
        )
    cell, counts = setup.diameter / 5, np.array([19, 24, 20])
    low = np.array([solids.points[:, 0].min() - setup.diameter / 2, -12 * cell, -10 * cell])
    corners = [
        (low + cell * counts * corner[::-1]).tolist() for corner in itertools.product((0, 1), repeat=3)
    ]
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
    for tool, *flags in (("blockMesh",), ("snappyHexMesh", "-overwrite")):
        template = jinja2.Environment(loader=loader).get_template(f"{tool}Dict")
        text = template.render(corners=corners, counts=counts, parts=parts, diameter=setup.diameter)
        (case / "system" / f"{tool}Dict").write_text(text)
        run_tool(setup.openfoam, case, tool, *flags)
    (case / "meshed").touch()
    return case


def solved(case: Path, mesh: Path, start: Path, setup: FinSetup, fins: bool, limited: bool) -> Verdict:
    if verdict := saved_verdict(case):
        return verdict
    shutil.rmtree(case, ignore_errors=True)
    shutil.copytree(mesh / POLYMESH, case / POLYMESH)
    setup.write_settings(case, fins=fins)
    own = {name: [name] for name in FINS if fins}
    write_settings(
        case, setup.flow, {"forces": [*RUDDERS, *own], **own}, ITERATIONS, snapped=limited, brisk=True
    )
    write_cold_fields(case, setup.flow)
    map_fields(case, start)
    return run_case(case, setup.openfoam)


def main() -> None:
    design = example("twin-rudder-fin", PLAIN)
    fine, shared, assembly = (
        gains(design, [{}], 1, ["coarse", "fine"])["gain"][1],
        shared_folder(design),
        design.assembly(),
    )
    setup = fin_setup(design)
    setup = replace(setup, stopping=replace(setup.stopping, iterations=ITERATIONS))
    parent = fit(setup, shared, assembly, assembly, FOLDER / "own")[0]
    parent.bare()
    parent.start_from_bare(FOLDER / "own")
    run_case(FOLDER / "own", setup.openfoam)
    starts, rows = (FOLDER / "own", parent.bare_case), []
    meshes = {
        "finwake, coarse": starts,
        "snappyHexMesh": [snapped(design, setup, fins) for fins in (True, False)],
    }
    for (name, pair), limited in itertools.product(meshes.items(), (True, False)):
        cases = [
            FOLDER / f"{name[:6]}-{part}-{'limited' if limited else 'free'}" for part in ("fins", "bare")
        ]
        finned, bare = (
            solved(case, mesh, start, setup, fins, limited)
            for case, mesh, start, fins in zip(cases, pair, starts, (True, False), strict=True)
        )
        gain, cells = bare.force - finned.force, len(Cells.read(cases[0] / POLYMESH).volumes)
        separated = max(wall.separated_share for wall in read_walls(cases[0], FINS).values())
        figures = f"{cells:,}", f"{bare.force:,.0f}", f"{gain:,.0f} ± {np.hypot(bare.std, finned.std):.0f}"
        rows.append(
            (
                name,
                "limited" if limited else "not limited",
                *figures,
                f"{gain / fine - 1:+.0%}",
                f"{separated:.1%}",
            )
        )
        print(rows[-1], finned.status, flush=True)
    header = (
        "Mesh",
        "Gradient",
        "Cells",
        "Bare drag (N)",
        "Gain (N)",
        "Against finwake's fine mesh",
        "Fin separated",
    )
    print(table(header, rows))


if __name__ == "__main__":
    main()
