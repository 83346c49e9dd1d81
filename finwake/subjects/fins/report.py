"""The sections of a study of fins."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.patches import Circle

from finwake.geometry import TwinRudders
from finwake.geometry.assembly import SIDES, Finned
from finwake.geometry.export import export_solids
from finwake.geometry.solids import build_solids
from finwake.report import search
from finwake.report.interval import doubt_sections
from finwake.report.page import Headline, Section, Table, number
from finwake.report.study import FILES, attempt, plain_sections, search_sections
from finwake.report.style import BLUE, GREY, INK, ORANGE, canvas, png
from finwake.report.views import geometry_picture, pressure_picture
from finwake.study.records import Best, Run
from finwake.study.result import Study
from finwake.study.robust.wording import rounded, span
from finwake.subjects.fins import saving, winner_report
from finwake.subjects.fins.cavitation import LEFT_OUT, LOWEST, MARGIN, SOURCE, with_margins
from finwake.subjects.fins.clearance_report import clearance, verdict
from finwake.subjects.fins.design import Design, OperatingPoint
from finwake.subjects.fins.estimate import estimate
from finwake.subjects.fins.separation import FIN
from finwake.subjects.fins.separation_report import separation_section
from finwake.subjects.fins.steering import HELM


def study_sections(study: Study, design: Design) -> list[Section]:
    """All the sections of a study."""
    if (best := study.best) is None:
        return plain_sections(study)
    assembly, case = design.assembly(best.variables), study.best_run and study.best_run.folder
    answer = search.answer(study, readings(design, best))
    alerts = [*answer.alerts, *(f"Warning: {caution}." for caution in design.resolved.cautions)]
    if best.std is not None and not (best.confirmed or best.interval):
        alerts.append(
            "The ± leaves out the mesh, whose error is likely larger. Set search.confirm to include it."
        )
    if best.objective <= 0:
        alerts.append("Even the best fins found add drag.")
    elif best.interval and best.interval[0] <= 0:
        alerts.append("The interval reaches below zero: these fins may add drag.")
    alerts += [note for note in study.notes if note.startswith("Warning:")]
    measured = study.best_run and FIN in study.best_run.outputs
    text = "The gain is the drag of the plain rudders minus that with the fins and any twist."
    text += " It is that of both propellers; the pictures show the starboard one's." * (design.screws > 1)
    # A search that is under way, or one of an earlier finwake, lacks these figures.
    found, concluded = best.description, "swirl_limit_N" in best.description
    in_service = concluded and (design.profile or design.points)
    return [
        replace(answer, alerts=alerts, text=text),
        *([attempt("In service", lambda: winner_report.service(design, best))] if in_service else []),
        *doubt_sections(study),
        *([winner_report.origin(best)] if "swirl_recovered_share" in found else []),
        *([winner_report.steering(best)] if HELM in found else []),
        attempt("Geometry", lambda: geometry(assembly, study.folder / FILES["step"])),
        *([attempt("Surface pressure", lambda: pressure(design, best, case))] if case else []),
        *(
            [attempt("Separation", lambda: separation_section(study.best_runs, *_shown(design)))]
            if measured
            else []
        ),
        attempt("Cavitation", lambda: cavitation(design, best, study.best_run)),
        slipstream(design, assembly),
        *search_sections(study, lambda values: min(design.margins(values).values()) >= 0),
        clearance(design, assembly),
        attempt("Scantlings", lambda: scantlings(design, best)),
        search.runs(study),
    ]


def readings(design: Design, best: Best) -> list[Headline]:
    """The gain as a share of thrust and as power saved."""
    found, points = saving.readings(design, best.objective), design.operating_points
    thrust = sum(point.weight * point.design.thrust for point in points)
    kilowatts = number(float(f"{found['power_saving_kW']:.2g}"))
    basis, assumed = "the thrust at the propeller's operating point", ""
    if design.points:
        weights = ", ".join(f"{point.name} {100 * point.weight:.3g} %" for point in points)
        basis = f"the mean thrust. Gain and thrust are weighted: {weights}"
        assumed = " Each point is taken to gain the same share of its thrust."
    parts = "All is computed from the thrust gained; no change in the hull's wake is assumed."
    if change := design.ship.fin_wake_change:
        parts = (
            f"{100 * found['power_saving_computed_share']:.1f} % is computed from the thrust gained, and "
            f"{100 * found['power_saving_assumed_share']:.1f} % is assumed, from a change of {change:+g} in "
            "the wake fraction."
        )
    of_thrust = f"Of {number(thrust / 1000)} kN, {basis}."
    how = f"{kilowatts} kW at equal speed, by {_method(design, found['thrust_share'])}. {parts}{assumed}"
    if not best.interval:
        return [
            Headline("Share of propeller thrust", f"{100 * found['thrust_share']:.2f} %", of_thrust),
            Headline("Power saving", f"{100 * found['power_saving_share']:.1f} %", how),
        ]
    low, high = (saving.readings(design, end) for end in best.interval)

    def card(title: str, key: str, source: str) -> Headline:
        ends = 100 * low[key], 100 * high[key]
        central = rounded(100 * found[key], (ends[1] - ends[0]) / 2)
        return Headline(title, span(*ends, "%"), f"Most likely {central} %. {source}")

    return [
        card("Power saving", "power_saving_share", f"That is {how}"),
        card("Share of propeller thrust", "thrust_share", of_thrust),
    ]


def _method(design: Design, thrust_share: float) -> str:
    at = _shown(design)[0].design
    return saving.fin_saving(at, thrust_share * at.thrust).method


def _shown(design: Design) -> tuple[OperatingPoint, str]:
    """The operating point that pictures show, and a sentence that says so if there are others."""
    point = max(design.operating_points, key=lambda point: point.weight)
    return point, f" This is the operating point {point.name}; no other weighs more." if point.name else ""


def geometry(assembly: Finned, step: Path) -> Section:
    """The best design in 3-D. Its solids go to the file ``step``."""
    export_solids(solids := build_solids(assembly), step)
    fin, rudder, wetted = assembly.fin, assembly.rudder, solids.wetted_areas
    twist = f"The tip is twisted by {fin.twist:+.1f}° into the swirl. " * bool(fin.twist)
    spans = " and ".join(dict.fromkeys(f"{assembly.fin_of(side).span:.3g}" for side in SIDES))
    if isinstance(assembly, TwinRudders):
        rudders = f"The rudders ({rudder.section.name}) are {number(rudder.height)} m high, with stocks "
        rudders += f"{number(assembly.spacing)} m apart."
    else:
        nose = f", and its nose is twisted by up to {assembly.twist:.1f}° into the swirl" * bool(
            assembly.twist
        )
        rudders = f"The rudder ({rudder.section.name}) is {number(rudder.height)} m high{nose}."
    text = (
        f"The fins ({fin.section.name}) span {spans} m from their rudder's centre plane, with "
        f"chords of {fin.root_chord:.3g} m there and {fin.chord(fin.span):.3g} m at the tip. {twist}"
        f"The pair's wetted area is {wetted['fin_port'] + wetted['fin_starboard']:.3g} m². "
        f"{rudders} Mounting angles are positive with the trailing edge up. "
        "The file best.step, beside this page, holds these solids."
    )
    return Section("Geometry", text=text, picture=geometry_picture(solids))


def pressure(design: Design, best: Best, case: Path) -> Section:
    """The winning run's surface pressure."""
    point, remark = _shown(design)
    text = (
        f"From CFD run {best.run}, face by face, relative to the outlet and without the hydrostatic part. "
        "Blue is suction. A fin pulls forward where its suction acts on a surface that faces ahead."
    )
    picture = pressure_picture(case / point.name, design.water.density, design.is_single)
    return Section("Surface pressure", text=text + remark, picture=picture)


def cavitation(design: Design, best: Best, run: Run | None) -> Section:
    """The lowest pressure on the best fins and its margin, by the cheap model and by any CFD run."""
    found, rows = with_margins(design, run.outputs, run.folder) if run else {}, []
    for name, _, at in design.operating_points:
        cheap, prefix, where = (
            estimate(at, best.variables).cavitation,
            name and f"{name}_",
            name and f", {name}",
        )
        if prefix + LOWEST in found:
            rows.append((f"CFD run {best.run}{where}", found[prefix + LOWEST], found.get(prefix + MARGIN)))
        rows.append((f"Cheap model{where}", cheap.lowest_pressure_Pa, cheap.margin_Pa))
    basis = (
        "The margin over the vapour pressure needs the depth of the shaft: give propeller.depth."
        if cheap.depth_m is None
        else f"The margin adds the atmosphere and the shaft's {cheap.depth_m:.3g} m of water "
        f"({cheap.depth_source}), less the vapour pressure."
    )
    text = (
        f"The lowest pressure is relative to still water at the same depth. {basis} The cheap model's is by "
        f"{SOURCE}, without the rudders' thickness. A coarse mesh blunts the peak of the CFD's. Both leave "
        f"out {LEFT_OUT}, each of which brings cavitation sooner."
    )
    boils = any(margin is not None and margin < 0 for *_, margin in rows)
    cells = [(source, *(number(part and round(part / 1000, 1)) for part in parts)) for source, *parts in rows]
    return Section(
        "Cavitation",
        alerts=[f"The fins are likely to cavitate. Set a least {MARGIN} under [limits]."] * boils,
        text=text,
        table=Table(("Source", "Lowest pressure (kPa)", "Margin (kPa)"), cells, numeric=(1, 2)),
    )


def slipstream(design: Design, assembly: Finned) -> Section:
    """The flow that the rudders meet."""
    point, remark = _shown(design)
    flow, rudder = point.design.slipstream, assembly.rudder
    reach = 1.08 * max(
        flow.diameter / 2, max(assembly.stocks) + 0.15 * rudder.chord(), rudder.top, -rudder.bottom
    )
    y, z = np.meshgrid(*[np.linspace(-reach, reach, 161)] * 2)
    axial, across, up = flow.velocity(y.ravel(), z.ravel()).T.reshape(3, *y.shape)
    with canvas(4) as figure:
        disc, line = figure.subplots(1, 2, width_ratios=(1.15, 1))
        figure.colorbar(
            disc.contourf(y, z, axial, 14, cmap="GnBu", alpha=0.7), label="Axial speed (m/s)", shrink=0.85
        )
        sparse = np.s_[4::8, 4::8]
        if (fastest := np.hypot(across, up).max()) > 0:
            disc.quiver(
                y[sparse], z[sparse], across[sparse], up[sparse], color=INK, scale=14 * fastest, pivot="mid"
            )
        disc.add_patch(Circle((0, 0), flow.diameter / 2, fill=False, color=GREY, linestyle="--"))
        line.axhline(0, color=GREY, linewidth=0.6)
        line.plot(y[80], np.degrees(np.arctan2(up[80], axial[80])), color=BLUE)
        for side in SIDES:
            root, tip = (float(assembly.across(side, at)) for at in (0, assembly.fin_of(side).span))
            disc.plot([root, tip], [0, 0], color=ORANGE, linewidth=3)
            disc.plot([root, root], [rudder.bottom, rudder.top], color=GREY, linewidth=4)
            line.axvspan(root, tip, color=ORANGE, alpha=0.18, linewidth=0)
            line.text(
                (root + tip) / 2, 0.02, f"{side}\nfin", ha="center", transform=line.get_xaxis_transform()
            )
        line.margins(y=0.2)
        disc.set(
            aspect="equal", xlabel="To starboard (m)", ylabel="Above the shaft (m)", title="Seen from astern"
        )
        line.set(xlabel="To starboard (m)", ylabel="Upward flow angle (deg)", title="At shaft height")
        blades = point.design.inputs.blades
        spread = (
            f"spread by the blades and taken {blades.distance:.3g} m behind them"
            if blades
            else "spread over a disc with one fixed loading"
        )
        text = (
            "The oncoming flow, by formula, for both the cheap model and the CFD. It carries the "
            f"{flow.hand}-handed propeller's {number(flow.thrust / 1000)} kN of thrust and "
            f"{number(flow.torque / 1000)} kN m of torque on a mean inflow of {flow.advance_speed:.3g} "
            f"m/s, {spread}. Arrows show the cross-flow, and the dashed circle is the propeller's disc."
        )
        return Section("Slipstream", text=text + remark, picture=png(figure))


def scantlings(design: Design, best: Best) -> Section:
    """Loads, plating and fatigue of the best fin."""
    assessed = [(estimate(at, best.variables).scantlings, name) for name, _, at in design.operating_points]
    sizes, worst = max(assessed, key=lambda pair: pair[0].speed_m_s if pair[0] else np.inf)
    if sizes is None:
        text = (
            "Not assessed: this needs the ship's length and draught in the design file, and a fin thick "
            "enough to plate."
        )
        return Section("Scantlings", text=text)
    rows = [
        (
            "Steady lift",
            f"{sizes.steady_lift_N / 1000:.3g}",
            "kN",
            f"on {sizes.area_m2:.3g} m² at {sizes.speed_m_s:.3g} m/s",
        ),
        (
            "Fluctuating lift",
            f"{sizes.fluctuating_lift_N / 1000:.3g}",
            "kN",
            f"{sizes.arm_m:.3g} m from the rudder's face",
        ),
        ("Load from pitching", f"{sizes.pitching_load_N / 1000:.3g}", "kN", ""),
        (
            "Plate",
            f"{sizes.plate_mm:.3g}",
            "mm",
            f"at least {sizes.required_plate_mm:.3g} mm: {verdict(sizes.plating_ok)}",
        ),
        ("Webs", f"{sizes.web_mm:.3g}", "mm", ""),
        ("Section modulus at the root", number(sizes.section_modulus_cm3), "cm³", "skin only"),
        (
            "Fluctuating root stress",
            f"{sizes.root_stress_MPa:.3g}",
            "MPa",
            f"at most {sizes.allowed_stress_MPa:.3g} MPa for fatigue: {verdict(sizes.fatigue_ok)}",
        ),
    ]
    failing = not (sizes.plating_ok and sizes.fatigue_ok)
    return Section(
        "Scantlings",
        alerts=["The fin fails a strength check. Raise plate_thickness under [strength]."] if failing else [],
        text="For the longer fin, by the formulas of Arii (2015), section 5.6. This is a first sizing, "
        "not a class approval." + (f" It is for the fastest flow, that of {worst}." if worst else ""),
        table=Table(("Quantity", "Value", "Unit", "Basis"), rows, numeric=(1,)),
    )
