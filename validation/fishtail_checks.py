"""The CFD of sections that the formulas take a fishtail's lift from, and their stall beside the tests."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from finwake.cases.mesh.polymesh import FLUID, POLYMESH, Topology, stack
from finwake.cases.mesh.spacing import REFINEMENT
from finwake.cases.openfoam import find_openfoam
from finwake.cases.quality import require_sound
from finwake.cases.rudder.layers import rings
from finwake.cases.rudder.mesh import Placed
from finwake.cases.rudder.plan import WATER, plan_round
from finwake.cases.runner import make_runnable, mean_force, run_case, run_tool, saved_verdict
from finwake.cases.settling import Stopping
from finwake.cases.steady import Flow, write_cold_start, write_settings
from finwake.cases.turbulence import Model
from finwake.empirical import stall
from finwake.empirical.fishtail import TAILS, THICKNESSES, fishtail_gains
from finwake.geometry import Rudder, Section, fishtail, naca
from finwake.geometry.section import Array
from validation.fin_runs import JOBS, RUNS
from validation.sections import against, table

REYNOLDS, SMALL, STEP, REACH = 1e7, 6, 2, 40
#: Aspect ratio, thickness and Reynolds number; the stall angle and the greatest lift.
TESTS = {
    "Kato and Motora (1968)": (1, 0.2, 1.4e5, 25, 0.92),
    "Smith and others (2021)": (2.4, 0.12, 1e6, 21, 1.03),
    "Whicker and Fehlner (1958), at second hand": (1, 0.15, 2.7e6, 38.5, 1.24),
    "The same, aspect ratio 2": (2, 0.15, 2.7e6, 28.7, 1.33),
    "The same, aspect ratio 3": (3, 0.15, 2.7e6, 23.0, 1.25),
}


def mesh(shape: Section) -> tuple[Topology, Array]:
    """One layer of cells round a section of unit chord."""
    walls = Placed("foil", Rudder(shape, 1, 1, 1, 0.25, 0), None, 0, 0).walls()
    layers = rings(walls, np.array([-0.25, 0]), REFINEMENT["fine"])
    wake = np.column_stack([x := np.linspace(0.75, 2, 40), 0 * x, 0.02 * x])
    plan = plan_round(layers, REACH * np.array([[-1.0, -1], [1, 1]]), wake, 0.14)
    nodes = np.stack([np.insert(plan.points, 2, z, axis=1) for z in (0, 1)], axis=1).reshape(-1, 3)
    rim = np.isclose(plan.points[:, 0], plan.points[:, 0].max()).astype(np.int64)
    content, names = np.where(plan.within == WATER, FLUID, 2)[:, None], ("inlet", "outlet", "foil", "mirror")
    numbers = np.arange(len(nodes)).reshape(-1, 2)
    topology = stack(plan.quads, numbers, content, rim, (3, 3), names)
    return topology, nodes[topology.nodes]


def lift(shape: Section, cells: tuple[Topology, Array], angle: int) -> float:
    case = RUNS / "sections" / f"{shape.name}-{shape.upper[-1, 1]:.4f}-{angle}".replace(" ", "")
    cos, sin, openfoam = np.cos(np.radians(angle)), np.sin(np.radians(angle)), find_openfoam()
    if (verdict := saved_verdict(case)) is None:
        stream = Flow(lambda y, _: np.tile([cos, sin, 0], (len(y), 1)), 1, 2, 1 / REYNOLDS, 0.001, 0.001)
        write_cold_start(case, stream := stream.under(Model.SPALART_ALLMARAS), *cells)
        boundary = case / POLYMESH / "boundary"
        boundary.write_text(boundary.read_text().replace("symmetryPlane", "empty"))
        write_settings(case, stream, {"forces": ["foil"]}, 1200, brisk=True)
        make_runnable(
            case, openfoam, Stopping(5e-4, 48, 1200, 50, lifts=[("forces", 1)], lift_tolerance=1e-3)
        )
        require_sound(case, openfoam)
        run_tool(openfoam, case, "potentialFoam", "-noFunctionObjects")
        verdict = run_case(case, openfoam)
    return float("nan") if verdict.failed else float(mean_force(case, "forces", verdict) @ (-sin, cos, 0))


def curve(shape: Section) -> tuple[float, float, int]:
    """The slope per radian, and the greatest lift with its angle."""
    cells, angle = mesh(shape), 14
    step = STEP if lift(shape, cells, angle + STEP) > lift(shape, cells, angle) else -STEP
    while lift(shape, cells, angle + step) > lift(shape, cells, angle):
        angle += step
    return lift(shape, cells, SMALL) / np.radians(SMALL), lift(shape, cells, angle), angle


def _fishtails(jobs: int) -> str:
    keys = [(thickness, tail) for thickness in THICKNESSES for tail in (None, *TAILS)]
    shapes = [fishtail(t, tail_thickness=tail) if tail else naca(f"00{100 * t:.0f}") for t, tail in keys]
    with ThreadPoolExecutor(jobs) as pool:
        found = dict(zip(keys, pool.map(curve, shapes), strict=True))
    rows = []
    for shape, (thickness, tail), (slope, most, angle) in zip(shapes, keys, found.values(), strict=True):
        ratios = np.divide((slope, most), found[thickness, None][:2])
        if tail and not np.allclose(ratios, fishtail_gains(thickness, tail), atol=0.02):
            print(f"finwake.empirical.fishtail is out of date: {thickness}, {tail} has {ratios.round(2)}")
        cells = f"{slope:.2f}", f"{ratios[0]:.2f}", f"{most:.2f} at {angle}°", f"{ratios[1]:.2f}"
        rows.append((shape.name, f"{tail or ''}", *cells))
    return table(("Section", "Tail, of the thickness", "Slope", "Ratio", "Greatest lift", "Ratio"), rows)


def section(jobs: int = JOBS) -> str:
    rows = []
    for name, (aspect_ratio, thickness, reynolds, angle, most) in TESTS.items():
        own = stall.section_lift(thickness, reynolds)
        greatest = stall.greatest_lift(own)
        found = f"{stall.angle(aspect_ratio, own):.1f}°", f"{most:.2f}", f"{greatest:.2f}"
        test = name, f"{aspect_ratio}", f"{thickness}", f"{reynolds:.1e}", f"{angle}°"
        rows.append((*test, *found, against(greatest, most, digits=0)))
    header = "Test", "Aspect ratio", "Thickness", "Reynolds number", "Stall", "finwake", "CLmax", "finwake"
    text = [
        "## A rudder's stall, and fishtails",
        "The [formulas' stall](rudders.md#the-formulas) beside tests of plain rudders. None of its "
        "constants is "
        "from these tests, but its three sources were chosen with them in view. Whicker and Fehlner's "
        "figures "
        "are as they are commonly quoted; their report was not read. Expect the stall of a small model too "
        "early.",
        table((*header, "Difference"), rows),
        "No measured lift of a fishtail was found. The formulas take these ratios to the NACA section of "
        "the same "
        "thickness, from two-dimensional CFD under Spalart-Allmaras at a Reynolds number of "
        f"{REYNOLDS:.0e}. The "
        f"slope is per radian at {SMALL}°. The greatest lift is from steps of {STEP}°, and steady CFD "
        "finds it "
        "only roughly.",
        _fishtails(jobs),
    ]
    return "\n\n".join(text) + "\n"


if __name__ == "__main__":
    print(section())
