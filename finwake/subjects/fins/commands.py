"""What the common commands do for fins."""

import warnings
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from finwake.cases.runner import clear_results
from finwake.description.loading import load_ship
from finwake.description.source import Source
from finwake.errors import InputError
from finwake.geometry.export import check_format, export_solids
from finwake.geometry.solids import build_solids
from finwake.io.folders import claim_folder
from finwake.io.output import save
from finwake.report.page import Section
from finwake.report.propeller_drawing import before_rudders
from finwake.study.progress import Say
from finwake.study.result import Study
from finwake.subjects.fins.design import Design
from finwake.subjects.fins.estimate import estimate
from finwake.subjects.fins.loading import fin_design, with_goals
from finwake.subjects.fins.operating import OperatingFins
from finwake.subjects.fins.problem import FinProblem, fin_setup
from finwake.subjects.fins.winner import in_words
from finwake.subjects.subject import Answer, Drawing, Rows, Task, Verification, wrote


def _loaded(source: Source) -> Design:
    return fin_design(load_ship(source))


def design_task(design: Design) -> Task:
    """The search of a design that has its goals."""
    return Task.of_ship(OperatingFins(design), design.resolved)


def task(source: Source) -> Task:
    """The search of a file's fins."""
    return design_task(with_goals(_loaded(source)))


def sections(study: Study, source: Source) -> list[Section]:
    """Those of a study's report."""
    from finwake.subjects.fins.report import study_sections

    return study_sections(study, _loaded(source))


def estimated(source: Source, say: Say) -> Answer:
    """The starting design by formulas."""
    result = estimate(_loaded(source)).as_dict()
    return Answer(result, list(_estimate_rows(result)))


def _figure(value: float, unit: str) -> str:
    return f"{value:.0f} {unit}" if abs(value) >= 100 else f"{value:.3g} {unit}"


def _helm_in_words(gap: dict[str, Any], single: bool) -> str:
    port, starboard = gap["port_helm"], gap["starboard_helm"]
    if single:
        return f"{abs(port):.0f} deg of {'port ' if port < 0 else 'starboard ' if port else ''}helm"
    return f"port helm {port:.0f} deg, starboard helm {starboard:.0f} deg"


def _estimate_rows(result: dict[str, Any]) -> Iterator[tuple[str, str]]:
    saving, gap = result["power_saving"], result["clearance"]
    yield "Design", f"{result['name']}, by formulas with no CFD"
    yield "Fin", ", ".join(f"{name} {value:g}" for name, value in result["variables"].items())
    yield (
        "Net gain",
        f"{_figure(result['fin_thrust_N'], 'N')}, {100 * result['thrust_share']:.2f} % of thrust",
    )
    yield "Power saved", f"{_figure(saving['kW'], 'kW')}, {100 * saving['share']:.2f} %"
    for name in ("port", "starboard"):
        side = result[name]
        stall = f", {100 * side['stalled_share']:.0f} % of the span stalled" if side["stalled_share"] else ""
        angles = (
            f"inflow {side['inflow_angle']:.1f} deg, Arii's mounting angle {side['suggested_angle']:.1f} deg"
        )
        yield f"{name.capitalize()} fin", f"{_figure(side['thrust_N'], 'N')}{stall}; {angles}"
    yield (
        "Inflow angles",
        f"at {100 * result['lift_datum']:.0f} % of the span, by {result['sources']['inflow_angle']}",
    )
    yield "Change on rudders", _figure(result["rudder_thrust_change_N"], "N")
    if result["twist_gain_N"]:
        yield "Rudder's twist alone", _figure(result["twist_gain_N"], "N")
    if limit := result["swirl_limit_N"]:
        yield "Swirl recovered", f"{100 * result['fin_thrust_N'] / limit:.0f} % of {_figure(limit, 'N')}"
    yield from in_words(result["steering"] or {})
    yield "One-angle method", f"{_figure(result['one_angle_thrust_N'], 'N')}, with no induced drag"
    yield "Bare rudders' drag", f"{_figure(result['rudder_drag_N'], 'N')}, viscous"
    helm = _helm_in_words(gap, single=bool(result["steering"]))
    yield "Clearance", f"{_figure(1000 * gap['distance_m'], 'mm')}, {gap['pair']} at {helm}"
    low = result["cavitation"]
    suction = f"{_figure(-low['lowest_pressure_Pa'] / 1000, 'kPa')} of suction on the {low['side']} fin"
    if (margin := low["margin_Pa"]) is None:
        yield "Cavitation margin", f"needs propeller.depth; {suction}"
    else:
        depth = f"at a depth of {low['depth_m']:.3g} m ({low['depth_source']})"
        verdict = ": CAVITATES" * (margin < 0)
        yield "Cavitation margin", f"{_figure(margin / 1000, 'kPa')}{verdict}; {suction}, {depth}"
    if (steel := result["scantlings"]) is None:
        yield (
            "Scantlings",
            "not assessed: they need the ship's length and draught, and a fin thick enough to plate",
        )
        return
    plate = f"{steel['plate_mm']:g} mm, {steel['required_plate_mm']:.1f} required"
    stress = f"{steel['root_stress_MPa']:.1f} MPa at the root, {steel['allowed_stress_MPa']:.1f} allowed"
    yield "Plating", plate + ("" if steel["plating_ok"] else ": TOO THIN")
    yield "Fatigue", stress + ("" if steel["fatigue_ok"] else ": TOO HIGH")


def case(source: Source, folder: Path, bare: bool, towing: bool, say: Say) -> Answer:
    """Mesh the starting design and write its case."""
    design = _loaded(source)
    if towing:
        raise InputError(
            f"--towing is for a hull, and this is the case of the fins in {source.path}; leave it out"
        )
    setup = fin_setup(design)
    clear_results(claim_folder(folder, "case"))
    setup.write(folder, setup.mesh(design.assembly()), fins=not bare)
    quality = setup.checked(folder, design.assembly())
    result = {"case": folder, "level": setup.level, "model": setup.flow.model, "cells": quality.cells}
    return Answer(result | {"non_orthogonality_deg": quality.non_orthogonality, "skewness": quality.skewness})


def verification(source: Source, say: Say) -> Verification:
    """The gain of the starting design."""

    def line(run: dict[str, Any]) -> str:
        return (
            f"{model}; {run['cells']:,} cells; layers on {run['layer_coverage']:.0%} of the wall; "
            f"mean y+ {run['fin_y_plus']:.3g} on the fins and {run['rudder_y_plus']:.3g} on the rudders"
        )

    problem = FinProblem(_loaded(source))
    problem.check()
    model = problem.models[0]
    return Verification(problem, dict(problem.design.start), problem.fingerprint(), "gain", line)


def geometry(source: Source, asked: Drawing, say: Say) -> Answer:
    """Write the rudders with their fins, and the propeller, and give their areas and clearance."""
    from finwake.report.views import geometry_picture

    design, files = _loaded(source), asked.files("rudders", "step", "stl")
    assembly, (inboard, outboard), angles = design.assembly(), design.helm_range, asked.helm
    if design.is_single and angles and angles[0] != angles[1]:
        raise InputError(f"--helm is for twin rudders; for the one in {source.path} give --angle")
    if asked.angle is not None:
        angles = (asked.angle if design.is_single else -asked.angle), asked.angle
    for file in files.values():
        check_format(file)
    solids = build_solids(assembly, angles, fins=not asked.bare)
    helm = angles or (assembly.toe, assembly.toe)
    if not all(-inboard <= angle <= outboard for angle in helm):
        warnings.warn(
            f"the helm lies outside the {-inboard:g} to {outboard:g} degrees that the "
            "clearance covers, so the solids may overlap",
            stacklevel=1,
        )
    claim_folder(asked.folder, "geometry")
    for file in files.values():
        export_solids(solids, file)
    drawn = before_rudders(design.resolved, assembly.rudder, solids.step)
    propeller, rows = drawn.write(asked.files("propeller", "step", "stl"), say)
    files["picture"] = save(asked.folder / "rudders.png", geometry_picture(solids, drawn.solids))
    areas = {"rudder_lateral": assembly.rudder.area, "fin_nominal": assembly.fin.nominal_area}
    result = {
        "files": files,
        "helm": {"port": helm[0], "starboard": helm[1]},
        "areas_m2": {**areas, "wetted": solids.wetted_areas},
        "volumes_m3": solids.volumes,
        "clearance": {**asdict(design.least_clearance()), "minimum": design.minimum_clearance},
        "propeller": propeller,
    }
    return Answer(result, [*_geometry_rows(result, design.is_single), *wrote(files), *rows])


def _geometry_rows(result: dict[str, Any], single: bool) -> Rows:
    areas, gap = result["areas_m2"], result["clearance"]
    fins = areas["wetted"]["fin_port"] + areas["wetted"]["fin_starboard"]
    return [
        ("Rudder, lateral area", f"{areas['rudder_lateral']:.4g} m2 each"),
        ("Fin, nominal area", f"{areas['fin_nominal']:.4g} m2 each, with its buried root"),
        ("Wetted area", f"{sum(areas['wetted'].values()):.4g} m2 in all, {fins:.4g} m2 of it on the fins"),
        ("Volume", f"{sum(result['volumes_m3'].values()):.4g} m3 in all"),
        (
            "Least clearance",
            f"{1000 * gap['distance']:.1f} mm ({1000 * gap['minimum']:.1f} asked), {gap['pair']}, "
            f"at {_helm_in_words(gap, single)}",
        ),
    ]
