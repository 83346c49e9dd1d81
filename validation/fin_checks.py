"""The fins' CFD against the channel and the towing tank, and against itself on other meshes.

Name parts on the command line, such as `meshes` or `channel`, to make their runs ahead of the page.
"""

import argparse
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.stats import spearmanr

from finwake.cases.fins import fit
from finwake.cases.mesh.spacing import RATIO
from finwake.postproc.grid import grid_uncertainty
from finwake.report.style import BLUE, GREY, INK, ORANGE, canvas, legend, png
from finwake.study.robust.wording import ranged
from finwake.subjects.fins.design import Design
from finwake.subjects.fins.estimate import estimate, fin_thrust
from finwake.subjects.fins.problem import fin_setup
from validation.fin_runs import (
    DISC,
    JOBS,
    LEVELS,
    PLAIN,
    example,
    gains,
    shared_folder,
    spread_designs,
    study,
)
from validation.model_checks import CHANNEL_GAIN
from validation.sections import PICTURES, filled

Results = dict[str, Any]
CARRIER = "twin-rudder-fin"
# Arii (2015): each ship's rise in 1 - t and best angles.
TANK = {CARRIER: (0.024, 8, 0), "vlcc": (0.023, 8, -4)}
# Its Table 5-1: the inflow angles at the port and starboard fins.
INFLOW = {CARRIER: (-24.7, 23.8), "vlcc": (-21.4, 21.7)}


def plain(name: str, changes: dict[str, object] | None = None) -> Design:
    return example(name, PLAIN | (changes or {}))


def meshes(jobs: int) -> Results:
    table = gains(plain(CARRIER), [{}], jobs, LEVELS)
    return {"table": table, **asdict(grid_uncertainty(list(table["gain"]), RATIO))}


def repeatability(jobs: int) -> Results:
    design = plain(CARRIER)
    angles = gains(design, [{"port_angle": float(angle)} for angle in (8, 6, 10, 4, 12, 2, 14, 0, -2)], jobs)
    angles = angles.sort_values("port_angle")
    curve = np.polynomial.Polynomial.fit(angles["port_angle"], angles["gain"], 3)
    residual = np.sqrt(np.sum((angles["gain"] - curve(angles["port_angle"])) ** 2) / (len(angles) - 4))
    other = plain(CARRIER, {"fin.sweep.start": 40, "fin.taper.start": 0.6, "fin.port_angle.start": 4})
    return {
        "angles": angles,
        "curve": curve,
        "residual": residual,
        "parents": [gains(parent, [design.start], jobs)["gain"][0] for parent in (design, other)],
    }


def cheap(jobs: int) -> Results:
    design = plain(CARRIER)
    designs = spread_designs(design, 12)
    table = gains(design, designs, jobs).assign(cheap=[fin_thrust(design, values) for values in designs])
    errors = table["cheap"] - table["gain"]
    rank = spearmanr(table["cheap"], table["gain"]).statistic
    return {"table": table, "rank": rank, "bias": errors.mean(), "scatter": errors.std()}


def bare_drag(thickness: float) -> float:
    design = plain("channel-test", {"rudder.section.thickness": thickness})
    folder, assembly = shared_folder(design), design.assembly()
    return fit(fin_setup(design), folder, assembly, assembly, folder / "unused")[0].bare().force


def channel(jobs: int) -> Results:
    design, disc = plain("channel-test"), plain("channel-test", DISC)
    angles = [{"port_angle": a, "starboard_angle": -a} for a in (6.0, 2.0, 10.0, 14.0)]
    variants = {
        "Turbulence intensity 0.10 in place of 0.05": {"cfd.turbulence_intensity": 0.1},
        "KQ 15 % higher": {"propeller.kq": round(1.15 * design.propeller.kq, 5)},
    }
    return {
        "measured": CHANNEL_GAIN,
        "best": study("channel-test", jobs, budget=1).best,
        "cheap": fin_thrust(design, design.start) / 2,
        "disc": {
            "cheap": fin_thrust(disc, disc.start) / 2,
            "cfd": gains(disc, [{}], jobs)["gain"][0] / 2,
        },
        "angles": gains(design, angles, jobs).sort_values("port_angle"),
        "sweeps": gains(design, [{"sweep": sweep} for sweep in (0.0, 23.5, 47.0)], jobs),
        "tapers": gains(design, [{"taper": taper} for taper in (0.1, 0.25, 0.5, 1.0)], jobs),
        "thickness": {ratio: bare_drag(ratio) for ratio in (0.15, 0.2, 0.25)},
        "variants": {
            label: gains(plain("channel-test", changes), [{}], jobs)["gain"][0]
            for label, changes in variants.items()
        },
    }


def ship(name: str, jobs: int) -> Results:
    found, design = study(name, jobs), example(name)
    # Fins that add a thrust G at the same resistance raise 1 - t by G / (T (1 - t)) of itself.
    thrust, kept = design.slipstream.thrust, 1 - design.ship.thrust_deduction
    models = {
        "Disc": (study(name, jobs, plain=True, disc=True), example(name, DISC)),
        "Blades": (study(name, jobs, plain=True), design),
    }
    rows = [
        {"model": model, "study": own, "inflow": [side.inflow_angle for side in estimate(at).sides.values()]}
        for model, (own, at) in models.items()
    ]
    return {
        "study": found,
        "thrust": thrust,
        "kept": kept,
        "tank": TANK[name],
        "inflow": INFLOW[name],
        "rows": rows,
    }


PARTS: dict[str, Callable[[int], Results]] = {
    "meshes": meshes,
    "repeatability": repeatability,
    "cheap": cheap,
    "channel": channel,
    "carrier": lambda jobs: ship(CARRIER, jobs),
    "vlcc": lambda jobs: ship("vlcc", jobs),
}


def draw_channel(panels: list[Axes], results: Results) -> None:
    series = (
        ("angles", "port_angle", "Mounting angle (deg)"),
        ("sweeps", "sweep", "Sweep (deg)"),
        ("tapers", "taper", "Taper"),
    )
    for panel, (name, column, label) in zip(panels, series, strict=True):
        rows = results["channel"][name]
        panel.errorbar(
            rows[column], rows["gain"] / 2, rows["std"] / 2, marker="o", color=BLUE, label="CFD, coarse"
        )
        panel.axhline(CHANNEL_GAIN, color=INK, linestyle="--", label="Measured, at no sweep")
        panel.axhline(0, color=GREY, linewidth=0.6)
        panel.set(xlabel=label, ylabel="Gain a fin (N)")


def draw_carrier(panels: list[Axes], results: Results) -> None:
    angles, table = results["repeatability"]["angles"], results["cheap"]["table"]
    panels[0].plot(*results["repeatability"]["curve"].linspace(), color=GREY, label="Cubic fit")
    panels[0].plot(angles["port_angle"], angles["gain"], "o", color=BLUE, label="CFD, coarse")
    panels[0].set(xlabel="Port angle (deg)", ylabel="Gain (N)")
    panels[1].axline((2000, 2000), slope=1, color=GREY, linestyle=":", label="Equal")
    panels[1].plot(table["cheap"], table["gain"], "o", color=BLUE)
    panels[1].set(xlabel="Cheap model (N)", ylabel="CFD (N)")
    for place, name in enumerate(("carrier", "vlcc")):
        found = results[name]
        share = 100 / found["thrust"] / found["kept"]
        panels[2].bar(place - 0.2, 100 * found["tank"][0], 0.4, color=INK, label="Tank")
        best = found["study"].best
        reach = share * (best.interval[1] - best.objective)
        panels[2].bar(
            place + 0.2, share * best.objective, 0.4, yerr=reach, color=ORANGE, label="CFD, best fins"
        )
    panels[2].set(xticks=[0, 1], xticklabels=["Cement carrier", "VLCC"], ylabel="Rise in 1 - t (%)")


def section() -> str:
    results = {name: part(JOBS) for name, part in PARTS.items()}
    for name, draw, count in (
        ("channel", draw_channel, 3),
        ("ships", draw_carrier, 3),
    ):
        with canvas(3.2) as figure:
            draw(list(figure.subplots(1, count, sharey=name == "channel")), results)
            legend(figure)
            (PICTURES / f"validation-{name}.png").write_bytes(png(figure))
    return filled("fins.md", results | {"ranged": ranged})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--jobs", type=int, default=JOBS, help="cases at once")
    options = parser.parse_args()
    for name in options.parts:
        PARTS[name](options.jobs)
