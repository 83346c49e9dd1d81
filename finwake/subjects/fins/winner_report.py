"""The report's sections on where the gain comes from, what it saves, and what it does to the steering."""

from finwake.geometry.assembly import SIDES
from finwake.io.units import KNOT
from finwake.report.page import Headline, Section, Table, number
from finwake.study.records import Best
from finwake.subjects.fins.design import Design
from finwake.subjects.fins.saving import in_service
from finwake.subjects.fins.steering import HELM
from finwake.subjects.fins.winner import payback_in_words, reading


def _source(best: Best) -> str:
    if best.source == "cheap":
        return "the cheap model"
    return f"CFD under {next(iter(best.models))}, on the search's mesh" if best.models else "CFD"


def service(design: Design, best: Best) -> Section:
    """The saving at each operating point and on each leg of the profile, and in a year."""
    found, prices, rows = best.description, design.prices, []
    in_service(design, 0.0)  # it raises what kept the year's figures from being found
    for name, weight, _ in design.points:
        share, power = (
            reading(found, f"{name}_power_saving_{k}", scale=s) for k, s in (("share", 100), ("kW", 1))
        )
        rows.append((f"{name}, weight {weight:.2g}", share, f"{power} delivered", "", ""))
    for name, leg in design.profile.items():
        keys = (
            ("power_saving_share", 100),
            ("brake_power_saved_kW", 1),
            ("fuel_saved_t", 1),
            ("co2_saved_t", 1),
        )
        share, power, fuel, carbon = (
            reading(found, f"profile_{name}_{key}", scale=scale) for key, scale in keys
        )
        knots = (leg.speed or design.ship.speed) / KNOT
        rows.append((f"{name}, {leg.days:g} days at {knots:.3g} kn", share, power, fuel, carbon))
    cards, text = (
        [],
        "Intervals at 95 % are in brackets, and hold the doubt in the gain alone. " * bool(best.interval),
    )
    if design.profile:
        engine = design.engine
        cards = [
            Headline(
                "Fuel saved a year", reading(found, "fuel_saved_t", "t"), f"At {engine.consumption:g} g/kWh."
            ),
            Headline("CO₂ saved a year", reading(found, "co2_saved_t", "t"), f"From {engine.fuel}."),
        ]
        text += (
            f"A leg's power is the brake power with a sea margin of {100 * engine.sea_margin:g} %. The "
            "fins are "
            "taken to gain the same share of the thrust at every speed, and in waves as in calm water."
        )
    if prices:
        rates = f"At {number(prices.fuel)} a tonne of fuel" + f" and {number(prices.carbon)} of CO₂" * bool(
            prices.carbon
        )
        cards.append(
            Headline("Money saved a year", reading(found, "money_saved", prices.currency), f"{rates}.")
        )
    if prices and prices.retrofit:
        cost = f"{number(prices.retrofit)} {prices.currency}".rstrip()
        cards.append(Headline("Payback", payback_in_words(found), f"Of {cost}, with no interest."))
    header = ("Point or leg", "Power saved (%)", "Power saved (kW)", "Fuel saved (t)", "CO₂ saved (t)")
    return Section("In service", headlines=cards, text=text, table=Table(header, rows, numeric=(1, 2, 3, 4)))


def origin(best: Best) -> Section:
    """The share of the swirl that is recovered, and the parts that recover it."""
    found = best.description
    limit = f"Of {reading(found, 'swirl_limit_N', 'N')}, beyond what the plain rudder already recovers."
    cards = [Headline("Swirl recovered", reading(found, "swirl_recovered_share", "%", 100), limit)]
    text = (
        "The limit is the kinetic energy of the flow across the shaft in a metre of the slipstream, with "
        "that "
        "of the hull's own upflow. No device can gain more thrust."
    )
    if twist := found.get("twist_gain_N"):
        gains = (number(float(f"{gain or 0:.2g}")) for gain in (twist, found["fins_gain_N"]))
        cards += [
            Headline("From the rudder's twist", f"{next(gains)} N", f"Without fins, by {_source(best)}."),
            Headline("From the fins", f"{next(gains)} N", "The rest: what they add to the twisted rudder."),
        ]
        text += " Both parts are against the plain rudder, with neither twist nor fins."
    return Section("Where the gain comes from", headlines=cards, text=text)


def steering(best: Best) -> Section:
    """A single rudder's loads at helm, with the fins and twist and without."""
    found, rows = {key: value or 0.0 for key, value in best.description.items()}, []
    for label, key in (("Side force (kN)", "side_force_N"), ("Stock torque (kN m)", "stock_torque_Nm")):
        for side in SIDES:
            plain, own = (found[f"{side}_helm_{state}{key}"] / 1000 for state in ("plain_", ""))
            loads = (number(float(f"{load:.3g}")) for load in (plain, own))
            rows.append(
                (label, f"{found[HELM]:g}° to {side}", *loads, f"{100 * (abs(own / plain) - 1):+z.0f} %")
            )
    text = (
        f"By {_source(best)}, running straight. A torque is positive where the water turns the rudder back "
        "amidships. A balanced rudder's is small, so a slight shift of the load changes it much. This helm "
        "is "
        "short of the stall, which steady CFD does not find reliably. Limit the worse side by "
        "side_force_ratio and stock_torque_ratio, or by side_force_N and stock_torque_Nm."
    )
    alerts = ["The side force falls by more than 5 %."] * (found["side_force_ratio"] < 0.95)
    if found["stock_torque_ratio"] > 1.1:
        alerts.append("The stock torque rises by more than 10 %. Check the steering gear.")
    header = ("Load", "Helm", "Plain rudder", "With the device", "Change")
    return Section("Steering", alerts, text=text, table=Table(header, rows, numeric=(2, 3, 4)))
