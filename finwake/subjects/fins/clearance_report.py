"""The report's section on the gaps that the best fins keep."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm
from matplotlib.patches import Rectangle

from finwake.geometry.assembly import SIDES, Finned, SingleRudder, TwinRudders
from finwake.geometry.clearance import Clearance, ClearanceMap, clearance_map, clearances, fin_plan
from finwake.geometry.swing import Surroundings, swing_clearances, swing_gaps
from finwake.report.page import Section, Table, number
from finwake.report.style import BLUE, GREEN, GREY, INK, ORANGE, RED, STEEL, canvas, legend, png
from finwake.subjects.fins.design import Design


def clearance(design: Design, assembly: Finned) -> Section:
    """The gaps over the whole range of helm."""
    if isinstance(assembly, TwinRudders):
        return _of_twins(design, assembly)
    assert design.inputs.surroundings
    return _of_one(design, assembly, design.inputs.surroundings)


def _of_one(design: Design, assembly: SingleRudder, around: Surroundings) -> Section:
    (port, starboard), minimum = design.helm_range, design.minimum_clearance
    found = swing_clearances(assembly, around, port, starboard)
    with canvas(3.9) as figure:
        chart, plan = figure.subplots(1, 2)
        gaps = swing_gaps(assembly, around, port, starboard).items()
        for (pair, (helm, gap)), colour in zip(gaps, (ORANGE, BLUE, GREY, GREEN), strict=False):
            chart.plot(helm, gap, color=colour, label=pair)
        chart.axhline(minimum, color=RED, linestyle="--", linewidth=0.8, label="least allowed")
        chart.set(xlabel="Helm (deg to starboard)", ylabel="Least gap (m)")
        _plan(plan, assembly, found[0])
        depth = 0.15 * around.radius
        plan.add_patch(
            Rectangle((-around.radius, around.behind - depth), 2 * around.radius, depth, color=GREY)
        )
        plan.text(0, around.behind - depth / 2, "propeller", color="white", ha="center", va="center", size=8)
        plan.update_datalim([(0, around.behind - 2 * depth)])
        plan.autoscale_view()
        legend(figure)
        picture = png(figure)
    rows = [
        (
            one.pair,
            number(round(1000 * one.distance)),
            f"{one.port_helm:.0f}",
            verdict(one.distance >= minimum),
        )
        for one in found
    ]
    header = (
        "Nearest approach",
        "Gap (mm)",
        "Helm (deg to starboard)",
        f"At least {number(1000 * minimum)} mm",
    )
    hull = "" if around.hull else " The file has no [hull], so the plane of the rudder's head stands for it."
    text = (
        f"With the helm anywhere from {port:g}° to port to {starboard:g}° to starboard. The propeller is the "
        f"cylinder that its blades sweep.{hull}"
    )
    return Section("Clearance", text=text, picture=picture, table=Table(header, rows, numeric=(1, 2)))


def _of_twins(design: Design, assembly: TwinRudders) -> Section:
    """The gap at every combination of helm, and the fins' nearest approach."""
    limits, minimum = design.clearance, design.minimum_clearance
    rudders, fins = clearances(assembly, limits.inboard, limits.outboard)
    gaps = clearance_map(assembly, limits.inboard, limits.outboard, step=5)
    turns = len(gaps.helm) > 1
    with canvas(3.9) as figure:
        if turns:
            _gap_chart(figure.add_subplot(1, 2, 1), gaps, rudders, fins)
        _plan(figure.add_subplot(1, 2, 2) if turns else figure.add_subplot(), assembly, fins)
        picture = png(figure)
    rows = [
        (
            f"{found.pair} ({mark} dot)" if turns else found.pair,
            f"{1000 * found.distance:.1f}",
            f"{found.port_helm:.0f}",
            f"{found.starboard_helm:.0f}",
            verdict(found.distance >= minimum),
        )
        for found, mark in ((fins, "orange"), (rudders, "grey"))
    ]
    header = (
        "Nearest approach",
        "Gap (mm)",
        "Port helm (deg)",
        "Starboard helm (deg)",
        f"At least {number(1000 * minimum)} mm",
    )
    text = (
        f"From the geometry in plan view, with each helm anywhere from {limits.inboard:g}° inboard to "
        f"{limits.outboard:g}° outboard. Differences in height are ignored, which errs on the safe side."
    )
    return Section("Clearance", text=text, picture=picture, table=Table(header, rows, numeric=(1, 2, 3)))


def _gap_chart(chart: Axes, gaps: ClearanceMap, rudders: Clearance, fins: Clearance) -> None:
    millimetres = 1000 * gaps.distance.T
    scale = TwoSlopeNorm(0, min(millimetres.min(), -1), max(millimetres.max(), 1))
    filled = chart.contourf(gaps.helm, gaps.helm, millimetres, 12, cmap="RdBu", norm=scale)
    chart.figure.colorbar(filled, label="Least gap (mm)", shrink=0.85)
    for found, colour in ((rudders, GREY), (fins, ORANGE)):
        helm = found.port_helm, found.starboard_helm
        chart.plot(*helm, "o", color=colour, markeredgecolor="white", markersize=8, clip_on=False)
    chart.set(aspect="equal", xlabel="Port helm (deg outboard)", ylabel="Starboard helm (deg outboard)")


def _plan(panel: Axes, assembly: Finned, nearest: Clearance) -> None:
    for side, helm in zip(SIDES, (nearest.port_helm, nearest.starboard_helm), strict=True):
        for outline, colour in ((fin_plan(assembly, side), ORANGE), (assembly.rudder.outline(), STEEL)):
            x, y = assembly.to_ship(side, outline, helm).T
            panel.fill(y, x, facecolor=colour, edgecolor=INK, linewidth=0.6, zorder=1 + (colour == STEEL))
    panel.plot(assembly.stocks, np.zeros(len(assembly.stocks)), "+", color=RED, zorder=3)
    panel.invert_yaxis()
    panel.set_aspect("equal", adjustable="datalim")
    panel.set(
        xlabel="To starboard (m)",
        ylabel="Aft of the stock (m)",
        title="The fins at their nearest, from above",
    )


def verdict(passed: bool) -> str:
    """In a table's words."""
    return "met" if passed else "NOT MET"
