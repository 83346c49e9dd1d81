"""The page, pictures and table of a ship's powering in calm water."""

from typing import Any

import pandas as pd

from finwake.description.tank import METHODS
from finwake.io.output import csv_text
from finwake.report.page import Headline, Section, Table, measured, number
from finwake.report.style import BLUE, GREY, ORANGE, canvas, label, legend, png
from finwake.study.robust.wording import payback, span

Result = dict[str, Any]
_COLUMNS = {
    "speed_kn": "Speed (kn)",
    "resistance_N": "Resistance (kN)",
    "effective_power_kW": "Effective power (kW)",
    "thrust_deduction": "t",
    "wake_fraction": "w",
    "relative_rotative_efficiency": "ηR",
    "open_water_efficiency": "η0",
    "revolutions_rpm": "rpm",
    "delivered_power_kW": "Delivered power (kW)",
    "margin_revolutions_rpm": "With margin: rpm",
    "margin_brake_power_kW": "With margin: brake power (kW)",
}
_FIN_COLUMNS = {
    "speed_kn": "Speed (kn)",
    "revolutions_rpm": "rpm",
    "delivered_power_kW": "Delivered power (kW)",
    "margin_brake_power_kW": "With margin: brake power (kW)",
    "power_saving_kW": "Saved (kW)",
    "power_saving_share": "Saved (%)",
    "thrust_saving_share": "By thrust (%)",
    "wake_saving_share": "By wake (%)",
}
_LEG_COLUMNS = {
    "speed_kn": "Speed (kn)",
    "days": "Days",
    "brake_power_kW": "Brake power (kW)",
    "fuel_t": "Fuel (t)",
    "co2_t": "CO₂ (t)",
    "fuel_saved_t": "Fuel saved (t)",
    "co2_saved_t": "CO₂ saved (t)",
}


def curves_csv(result: Result) -> str:
    """A row for each speed, with every list of the result."""
    groups = {"": result, "fins_": result["fins"] or {}}
    groups |= {f"{name}_": method for name, method in result["methods"].items()}
    columns = {
        prefix + name: values
        for prefix, group in groups.items()
        for name, values in group.items()
        if isinstance(values, list)
        and name not in ("notes", "warnings")
        and not (prefix and name == "speed_kn")
    }
    return csv_text(pd.DataFrame(columns))


def saving_parts(fins: Result) -> str:
    """Which part of the saving at the service speed is known, and how."""
    service, std = fins["service"], fins["thrust_saving_share_std"]
    share = 100 * service["thrust_saving_share"]
    amount = measured(share, 100 * std, "%") if std else f"{share:.2f} %"
    thrust = f"{amount} from the thrust ({fins['thrust_basis']})"
    if fins["wake_basis"] == "none":
        return f"{thrust}; no change of wake is assumed"
    wake = 100 * service["wake_saving_share"]
    return f"{thrust} and {wake:.2f} % from the change of wake ({fins['wake_basis']})"


def headlines(result: Result) -> list[Headline]:
    """The single figures, at the service speed."""
    service, fins, engine, yearly = (result[key] for key in ("service", "fins", "engine", "yearly"))
    found = [
        Headline(
            f"Delivered power at {service['speed_kn']:.4g} kn",
            f"{number(service['delivered_power_kW'])} kW",
            f"at {number(service['revolutions_rpm'])} rpm in calm water{', without fins' if fins else ''}",
        ),
        Headline(
            "Brake power in service",
            f"{number(service['margin_brake_power_kW'])} kW",
            f"at {number(service['margin_revolutions_rpm'])} rpm, with a sea margin of "
            f"{100 * result['sea_margin']:g} %",
        ),
    ]
    if engine and engine["speed_kn"]:
        finned = f"; {engine['speed_with_fins_kn']:.2f} kn with fins" if engine["speed_with_fins_kn"] else ""
        basis = f"on {number(engine['power_kW'])} kW, with the sea margin{finned}"
        found.append(Headline("Speed on the engine", f"{engine['speed_kn']:.2f} kn", basis))
    if fins:
        saved = fins["service"]
        basis = f"{number(saved['power_saving_kW'])} kW in calm water: {saving_parts(fins)}"
        found.append(Headline("Power saved by the fins", f"{100 * saved['power_saving_share']:.2f} %", basis))
    if yearly:
        part, title = ("_saved", "Fuel saved a year") if fins else ("", "Fuel a year")
        basis = f"and {number(yearly[f'co2{part}_t'])} t of CO2, in {yearly['days']:g} days at sea"
        if "low" in yearly:
            interval = span(yearly["low"]["fuel_saved_t"], yearly["high"]["fuel_saved_t"], "t")
            basis += f". The fuel's 95 % interval is {interval}"
        found.append(Headline(title, f"{number(yearly[f'fuel{part}_t'])} t", basis))
    if yearly and "payback_years" in yearly:
        ends = [yearly[end]["payback_years"] for end in ("high", "low") if end in yearly]
        basis = f"at {number(yearly['money_saved'])} saved a year, with no interest"
        found.append(Headline("Payback", payback(yearly["payback_years"], *ends), basis))
    return found


def curves_picture(result: Result) -> bytes:
    """Power and revolutions against speed, and power against revolutions."""
    ships = [(result, BLUE, "No fins, " if result["fins"] else "")]
    ships += [(result["fins"], ORANGE, "Fins, ")] if result["fins"] else []
    margin = f"{100 * result['sea_margin']:g} % margin"
    with canvas(4.6) as figure:
        panels = figure.subplot_mosaic([["power", "turns"], ["power", "load"]], width_ratios=(1.4, 1))
        for ship, colour, name in ships:
            for prefix, dashes, state in (("", "-", "calm water"), ("margin_", "--", margin)):
                speed, power = ship["speed_kn"], ship[f"{prefix}delivered_power_kW"]
                turns = ship[f"{prefix}revolutions_rpm"]
                look: Any = {"color": colour, "linestyle": dashes, "linewidth": 1.3}
                look["marker"] = "o" if len(speed) < 3 else ""
                panels["power"].plot(speed, power, label=label(name + state), **look)
                panels["turns"].plot(speed, turns, **look)
                panels["load"].plot(turns, power, **look)
        for key in ("power", "turns"):
            panels[key].axvline(result["service"]["speed_kn"], color=GREY, linewidth=0.6)
        panels["power"].set(xlabel="Speed (kn)", ylabel="Delivered power (kW)", ylim=(0, None))
        panels["turns"].set(xlabel="Speed (kn)", ylabel="Revolutions (rpm)")
        panels["load"].set(xlabel="Revolutions (rpm)", ylabel="Delivered power (kW)")
        for panel in panels.values():
            panel.grid(alpha=0.25)
        legend(figure)
        return png(figure)


def _cell(key: str, value: float) -> str:
    if key.endswith(("_share", "_kn")):
        return f"{value * (100 if key.endswith('_share') else 1) + 0.0:.2f}"
    if key.endswith(("_efficiency", "_deduction", "_fraction")):
        return f"{value:.3f}"
    return number(value / 1000 if key.endswith("_N") else value)


def _table(result: Result, columns: list[tuple[str, str, list[float]]]) -> Table:
    """Columns of a key, a heading and values, with the row of the service speed picked out."""
    rows = list(zip(*([_cell(key, one) for one in values] for key, _, values in columns), strict=True))
    marked = [row for row, speed in enumerate(result["speed_kn"]) if speed == result["service"]["speed_kn"]]
    return Table([heading for _, heading, _ in columns], rows, range(len(columns)), marked)


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


def _methods(result: Result) -> Section:
    methods, columns = result["methods"], [("speed_kn", "Speed (kn)", result["speed_kn"])]
    for key, heading in (("resistance_N", "Resistance (kN)"), ("delivered_power_kW", "Delivered power (kW)")):
        columns += [(key, f"{heading}, {METHODS[name]}", one[key]) for name, one in methods.items()]
    lumped, apart = (methods[name]["delivered_power_kW"] for name in METHODS)
    columns.append(("_share", "Difference (%)", [b / a - 1 for a, b in zip(lumped, apart, strict=True)]))
    return Section(
        "Extrapolation",
        text="The same test by both methods, with the same self-propulsion factors and propeller.",
        table=_table(result, columns),
        lists=[
            ("Used on this page" if one["used"] else "For comparison", [_sentence(one["source"])])
            for one in methods.values()
        ],
    )


def _yearly(result: Result) -> Section:
    yearly = result["yearly"]
    keys = [key for key in _LEG_COLUMNS if result["fins"] or "saved" not in key]
    rows = [
        [name, *(_cell(key, leg[key]) if key in leg else "" for key in keys)]
        for name, leg in (*yearly["legs"].items(), ("Year", yearly))
    ]
    table = Table(["", *(_LEG_COLUMNS[key] for key in keys)], rows, range(1, len(keys) + 1), [len(rows) - 1])
    return Section("Fuel and CO₂", text=f"From {result['sources']['yearly']}.", table=table)


def sections(result: Result, picture: bytes) -> list[Section]:
    """Those of calm water. ``picture`` is the `curves_picture`."""
    fins, sources = result["fins"], result["sources"]
    cards = [Headline(one.label, one.value, _sentence(one.source)) for one in headlines(result)]
    found = [
        Section("Result", headlines=cards, picture=picture, lists=[("Notes", result["notes"])]),
        Section(
            "Calm water",
            text=f"{'Without fins. ' if fins else ''}The resistance is from {sources['resistance']}. "
            "The factors are the ship's, by thrust identity.",
            table=_table(result, [(key, heading, result[key]) for key, heading in _COLUMNS.items()]),
        ),
    ]
    if fins:
        table = _table(result, [(key, heading, fins[key]) for key, heading in _FIN_COLUMNS.items()])
        found.append(Section("With fins", text=f"From {sources['fins']}.", table=table))
    found += [_methods(result)] if len(result["methods"]) > 1 else []
    return found + ([_yearly(result)] if result["yearly"] else [])


def sources_section(result: Result) -> Section:
    """Where each part comes from."""
    rows = [(label(name), _sentence(source)) for name, source in result["sources"].items()]
    return Section("Sources", table=Table(("Of", "Source"), rows))
