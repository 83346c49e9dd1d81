"""What is said of the best fins beyond their gain: where it comes from, what it saves and what it costs."""

import warnings
from collections.abc import Mapping, Sequence

from finwake.description.tables.stern import TWIST
from finwake.study.problem import Values
from finwake.study.robust.wording import payback, ranged
from finwake.subjects.fins.design import Design
from finwake.subjects.fins.estimate import estimate, fin_thrust
from finwake.subjects.fins.saving import fin_saving
from finwake.subjects.fins.steering import HELM, STEERING, with_worst

Description = Mapping[str, float | None]
_ENDS = ("", "_low", "_high")


def figures(
    design: Design, values: Values, outputs: Mapping[str, float], answer: Sequence[float]
) -> dict[str, float]:
    """From the winner's ``outputs``, or from the cheap model if it has none.

    ``answer`` is the gain, and the ends of any interval.
    """
    points, gains = design.operating_points, dict(zip(_ENDS, answer, strict=False))
    limit = sum(weight * at.swirl_limit(values) for _, weight, at in points)
    found = {"swirl_limit_N": limit}
    found |= {f"swirl_recovered_share{end}": gain / limit for end, gain in gains.items() if limit}
    own = {name: outputs.get(f"{name}_gain_N") or fin_thrust(at, values) for name, _, at in design.points}
    mean = sum(weight * own[name] for name, weight, _ in design.points)
    for name, _, at in design.points:
        for end, gain in gains.items():
            # The doubt is in proportion to each point's own gain.
            here = own[name] + (gain - mean) * abs(own[name]) / sum(w * abs(own[n]) for n, w, _ in points)
            saving = fin_saving(at, here)
            parts = {"gain_N": here, "power_saving_share": saving.share, "power_saving_kW": saving.kilowatts}
            found |= {f"{name}_{key}{end}": value for key, value in parts.items()}
    if not design.is_single:
        return found
    if not outputs:
        cheap = [estimate(at, values) for _, _, at in points]
        twist = sum(point.weight * one.twist_gain for point, one in zip(points, cheap, strict=True))
        outputs = cheap[max(range(len(points)), key=lambda i: points[i].weight)].steering | {
            "twist_gain_N": twist
        }
    found |= with_worst(outputs, design.search.helm) | {
        name: outputs[name] for name in STEERING.keys() & outputs
    }
    if (alone := outputs.get("twist_gain_N") if design.fin_values(values).get(TWIST) else 0.0) is not None:
        found |= {"twist_gain_N": alone, "fins_gain_N": answer[0] - alone}
    return found


def weaknesses(design: Design, values: Values) -> list[str]:
    """A warning if the fins fail a check of their strength at any operating point."""
    with warnings.catch_warnings(action="ignore"):  # the report gives those
        found = [estimate(at, values).scantlings for _, _, at in design.operating_points]
    failed = [
        name
        for name in ("plating", "fatigue")
        if any(one and not getattr(one, f"{name}_ok") for one in found)
    ]
    remedy = "raise strength.plate_thickness, or thicken or shorten them"
    return [
        f"Warning: as first sized, these fins fail the check of {' and '.join(failed)}; {remedy}."
    ] * bool(failed)


def reading(description: Description, key: str, unit: str = "", scale: float = 1) -> str:
    """One figure, with its interval if it has one."""
    value, low, high = (description.get(key + end) for end in _ENDS)
    if low is None or high is None:
        return f"{float(f'{scale * (value or 0):.3g}'):,.10g} {unit}".rstrip()
    return ranged(scale * (value or 0), (scale * low, scale * high), unit)


def power_in_words(description: Description) -> str:
    """The power saved, as a share and in kW."""
    both = reading(description, "power_saving_share", "%", 100), reading(description, "power_saving_kW", "kW")
    return " or ".join(both[: 1 + (abs(description["power_saving_kW"] or 0) >= 1)])


def payback_in_words(description: Description) -> str:
    """The time that the fins take to pay for themselves."""
    return payback(*(description.get(f"payback_years{end}") for end in _ENDS))


def in_words(description: Description) -> list[tuple[str, str]]:
    """A line for each of the winner's further figures."""
    found, lines = {key: value for key, value in description.items() if value is not None}, []
    if "fuel_saved_t" in found:
        fuel, carbon = (reading(description, f"{name}_saved_t", "t") for name in ("fuel", "co2"))
        lines.append(("saved a year", f"{fuel} of fuel, and {carbon} of CO2"))
    if "payback_years" in description:
        lines.append(("payback", payback_in_words(description)))
    if "swirl_recovered_share" in found:
        lines.append(("swirl recovered", reading(description, "swirl_recovered_share", "%", 100)))
    if found.get("twist_gain_N"):
        twist, fins = (float(f"{found[f'{part}_gain_N']:.2g}") for part in ("twist", "fins"))
        lines.append(
            ("gain by part", f"{twist:,.10g} N from the rudder's twist, {fins:,.10g} N from the fins")
        )
    if HELM in found:
        force, torque = (100 * (found[f"{name}_ratio"] - 1) for name in ("side_force", "stock_torque"))
        change = f"side force {force:+z.0f} %, stock torque {torque:+z.0f} %"
        lines.append((f"at {found[HELM]:g} deg of helm", f"{change}, on the worse side"))
    return lines
