"""Numbers with units, written as text."""

import math
import re
import unicodedata

from finwake.errors import InputError

KNOT = 1852 / 3600

# The first unit of each kind is the one a bare number is in.
UNITS: dict[str, dict[str, float]] = {
    "length": {"m": 1, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254},
    "area": {"m2": 1},
    "volume": {"m3": 1},
    "speed": {
        "m/s": 1,
        **dict.fromkeys(("kn", "kt", "kts", "knot", "knots"), KNOT),
        "km/h": 1 / 3.6,
        "ft/s": 0.3048,
    },
    "angle": {"deg": 1, "°": 1, "degrees": 1, "rad": 180 / math.pi},
    "time": {"s": 1, "min": 60, "h": 3600},
    "rate of turn": {"rps": 1, "rev/s": 1, "1/s": 1, "Hz": 1, "rpm": 1 / 60, "rev/min": 1 / 60},
    "rate of helm": {"deg/s": 1, "°/s": 1},
    "force": {"N": 1, "kN": 1e3, "MN": 1e6, "kgf": 9.80665, "tf": 9806.65, "lbf": 0.45359237 * 9.80665},
    "power": {"kW": 1, "MW": 1e3, "W": 1e-3, "PS": 0.73549875, "hp": 0.74569987},
    "density": {"kg/m3": 1, "t/m3": 1000, "g/cm3": 1000},
    "kinematic viscosity": {"m2/s": 1, "mm2/s": 1e-6, "cSt": 1e-6},
    "ratio": {"": 1, "%": 0.01},
}
#: A table's forces may also be headed as the weights that a tank's balances showed.
WEIGHED = UNITS["force"] | {"kg": 9.80665, "kp": 9.80665, "gf": 9.80665e-3, "lb": UNITS["force"]["lbf"]}
_NO_UNIT = ("", "-", "--", "\u2013", "\u2212")
_HEADER_UNITS = {
    name.lower()
    for kind, units in UNITS.items()
    if kind not in ("rate of helm", "force", "power")
    for name in units
}.union(
    _NO_UNIT,
    (
        "n",
        "kn",
        "kgf",
        "nm",
        "knm",
        "kw",
        "pa",
        "kpa",
        "kg",
        "lbf",
        "ncm",
        "nmm",
        "kgm",
        "kgfm",
        "kgcm",
        "kgfcm",
    ),
)
_QUANTITY = re.compile(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)\s*(.*)", re.DOTALL)


def quantity(value: object, kind: str) -> float:
    """A number, or text such as ``"14.5 kn"``, as a finite number in SI units or degrees."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise InputError(f"must be a number{_unit_hint(kind)}")
    try:
        number = _from_text(value, kind) if isinstance(value, str) else float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError("must be a finite number")
    return number


def base_unit(kind: str) -> str:
    """The unit of a bare number."""
    return next(iter(UNITS[kind]))


def is_unit(text: str) -> bool:
    """Whether a word in a table's header is a unit, or says that there is none."""
    return _spelled(text) in _HEADER_UNITS


def unit_factor(unit: str, kind: str) -> float:
    """What turns numbers under a header's unit into SI units or degrees."""
    units = WEIGHED if kind == "force" else UNITS[kind]
    factors = {name.lower(): factor for name, factor in units.items()} | dict.fromkeys(_NO_UNIT, 1)
    if _spelled(unit) not in factors or (unit == "kN" and kind != "force") or unit == "mN":
        raise InputError(f"{unit!r} is not a unit of {kind}; give numbers{_unit_hint(kind)}")
    return factors[_spelled(unit)]


def _spelled(unit: str) -> str:
    unit = unicodedata.normalize("NFKC", unit.replace("º", "°")).replace("^", "").lower().rstrip(".")
    return "deg" if unit in ("degree", "度") else unit


def _unit_hint(kind: str) -> str:
    return ", bare or in %" if kind == "ratio" else f" with one of the units {', '.join(UNITS[kind])}"


def _from_text(text: str, kind: str) -> float:
    found = _QUANTITY.fullmatch(unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").strip())
    if not found:
        raise InputError(f"{text!r} is not a number; write one{_unit_hint(kind)}")
    number, unit = float(found[1]), found[2].replace("^", "")
    if unit.startswith(","):
        raise InputError(f"{text!r} has a comma; write a decimal point and no thousands separator")
    # Capitals tell kN from kn and Mm from mm, so only RPM and RPS are forgiven.
    unit = unit.lower() if unit in ("RPM", "RPS") else unit
    if not unit or unit in UNITS[kind]:
        return number * UNITS[kind].get(unit, 1)
    other = next((name for name, units in UNITS.items() if unit in units), None)
    fault = f"{unit!r} is a unit of {other}, not of {kind}" if other else f"{unit!r} is not a unit of {kind}"
    raise InputError(f"{fault}; write a number{_unit_hint(kind)}")
