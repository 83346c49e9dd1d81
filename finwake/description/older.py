"""Format 1, in which a ship had five kinds of file. It is translated here, and nothing else knows of it."""

import math
from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any

from finwake.description.keys import lookup, place
from finwake.description.tables.ship import FACTORS
from finwake.description.tables.stern import FinTable, RudderTable
from finwake.empirical import arii
from finwake.errors import InputError, KeyFault, blaming
from finwake.io.toml import suggest
from finwake.io.units import quantity

_SIZES = ("ship.length", "ship.breadth", "ship.draught")
_BASIS = "the default of format 1"
_DISC = "slipstream.model", "disc"
# For a fuller ship midship is no likely centre of buoyancy, so that default is not carried over.
_FULLEST_AT_MIDSHIP = 0.82
_RUDDER_KEYS = {
    "rudder.span": "rudder.height",
    "rudder.flap_ratio": "flap.ratio",
    "rudder.flap_gap": "flap.gap",
    "rudder.flap_effectiveness": "flap.effectiveness",
    "rudder.angle_ratio": "flap.angle_ratio",
}
_HULL_OBJECTIVES = {
    "power": ("minimise", "power"),
    "power_per_displacement": ("minimise", "power_per_displacement"),
    "fullest": ("maximise", "block_coefficient"),
}


class Translation:
    """The contents of a format 1 file as ``data`` of format 2, with the new key of each that ``moved``.

    Where a kind had a default of its own, that is written in, so that its answers and studies stand.
    """

    def __init__(self, old: dict[str, Any]) -> None:
        self.data, self.moved = deepcopy(old) | {"format": 2}, dict[str, str]()
        kinds = {"blade": _rudder, "manoeuvring": _manoeuvring, "powering": _powering, "hull": _hull}
        if not old.keys() & {"case", "function", "foil"}:
            next((kind for table, kind in kinds.items() if table in old), _fins)(self)

    def has(self, *keys: str) -> bool:
        """Whether all these keys have a value."""
        return all(lookup(self.data, key) is not None for key in keys)

    def number(self, key: str, kind: str = "ratio") -> float:
        """The value at a key, or NaN if the schema will have to judge it."""
        if isinstance(value := lookup(self.data, key), dict):
            value = value.get("assumed", value.get("start", value.get("max")))
        try:
            return quantity(value, kind)
        except InputError:
            return math.nan

    def take(self, key: str) -> Any:
        """Remove a key, and return its value."""
        table, _, last = key.rpartition(".")
        return (lookup(self.data, table) if table else self.data).pop(last) if self.has(key) else None

    def move(self, old: str, new: str, change: Callable[[Any], object] = lambda value: value) -> None:
        """Give a key its new place, and its value there."""
        self.moved[old] = new
        if (value := self.take(old)) is not None:
            if self.has(new):
                raise KeyFault(old, f"is also given as {new}; remove one")
            with blaming(old):
                place(self.data, new, change(value))

    def dissolve(self, table: str, homes: Mapping[str, str]) -> None:
        """Move each key of a table that format 2 lacks to its home, which is another table."""
        if not isinstance(given := self.data.get(table, {}), dict):
            raise KeyFault(table, "must be a table of keys and values")
        for key in [key for key in given if key not in homes]:
            raise KeyFault(f"{table}.{key}", f"unknown key; {suggest(key, list(homes))}")
        for key in dict.fromkeys([*given, *homes]):
            self.move(f"{table}.{key}", f"{homes[key]}.{key}")
        self.take(table)

    def default(self, key: str, value: object) -> None:
        """Write a value unless there is one."""
        if not self.has(key):
            place(self.data, key, value)

    def assume(self, key: str, value: float, low: float, high: float, basis: str = _BASIS) -> None:
        """Write an assumption unless there is a value."""
        self.default(key, {"assumed": value, "min": round(low, 3), "max": round(high, 3), "basis": basis})

    @property
    def is_full(self) -> bool:
        """Whether the ship is too full to have its centre at midship."""
        box = math.prod(self.number(key, "length") for key in _SIZES)
        blocks = self.number("ship.block_coefficient"), self.number("ship.volume", "volume") / (box or 1)
        return any(block > _FULLEST_AT_MIDSHIP for block in blocks)


def _centred(file: Translation) -> None:
    if file.has(*_SIZES, "ship.block_coefficient") and not file.is_full:
        file.assume("ship.lcb", 0, -2, 2)


def _one_model(file: Translation) -> None:
    if not file.has("cfd.stress_limiter"):
        file.default("cfd.models", ["raised-sst"])


def _fins(file: Translation) -> None:
    file.move("ship.name", "name")
    file.default(*_DISC)
    if file.has("fin"):
        _one_model(file)
        file.default("search.keep_fields", True)
    file.move("ship.fin_wake_change", "fin.wake_change")
    _centred(file)
    # A point that was found without a thrust deduction was wrong, and is found afresh from all the factors.
    sound = file.has("propeller.kt") or file.has("ship.thrust_deduction")
    if sound and file.has(*_SIZES) and 0 < (block := file.number("ship.block_coefficient")) <= 1:
        if not file.has("ship.wake_fraction"):
            wake = arii.effective_wake(block)
            file.assume("ship.wake_fraction", wake, wake - 0.07, wake + 0.07, "Arii (2015) 4-3")
        file.assume("ship.relative_rotative_efficiency", 1, 0.97, 1.03)


def _rudder(file: Translation) -> None:
    file.dissolve("blade", dict.fromkeys(RudderTable.model_fields, "rudder"))
    file.dissolve("stream", {"speed": "ship", "angles": "rudder", "twin_angles": "rudder"})
    if file.has("propeller"):
        file.default("ship.wake_fraction", 0)  # the stream's speed was the propeller's speed of advance
        file.default(*_DISC)


def _powering(file: Translation) -> None:
    file.default(*_DISC)
    file.dissolve("powering", {"speed": "ship", "speeds": "ship"})
    file.dissolve("factors", dict.fromkeys((*FACTORS, "identity", "scale_wake"), "ship"))
    if file.has("fins"):
        file.dissolve("fins", dict.fromkeys(FinTable.model_fields, "fin"))
    _centred(file)


def _hull(file: Translation) -> None:
    file.move("tank.file", "tank.variants")
    file.default(*_DISC)
    if (sought := lookup(file.data, "search.objective")) is not None:
        if not isinstance(sought, str) or sought not in _HULL_OBJECTIVES:
            raise KeyFault("search.objective", f"unknown; {suggest(str(sought), list(_HULL_OBJECTIVES))}")
        way, name = _HULL_OBJECTIVES[sought]
        file.move("search.objective", f"objective.{way}", lambda _: name)
    if file.has("fin"):  # they were only drawn, and had to clear each other at one helm
        file.default("search.subject", "hull")
        _one_model(file)
        file.default("propeller.hand", "right")
        toe = file.number("rudder.toe", "angle")
        helm = {"outboard": toe if toe > 0 else 0, "inboard": -toe if toe < 0 else 0}
        file.default("clearance", {"minimum": 0, **helm})


def _doubled(value: Any) -> object:
    if isinstance(value, dict):
        return {key: each if key == "basis" else _doubled(each) for key, each in value.items()}
    return 2 * quantity(value, "length")


def _manoeuvring(file: Translation) -> None:
    file.default(*_DISC)
    steering = file.data.get("steering")
    own = [f"steering.{name}." for name in steering] if isinstance(steering, dict) else []
    angles = {key: lookup(file.data, f"rudder.{key}") for key in ("helm_angles", "flap_angles")}
    for prefix in (*own, ""):
        for name in FACTORS[:2]:
            file.move(f"{prefix}propeller.{name}", f"{prefix or 'ship.'}{name}")
        for old, new in _RUDDER_KEYS.items():
            file.move(prefix + old, prefix + new)
        file.move(f"{prefix}rudder.offset", f"{prefix}rudder.spacing", _doubled)
        _flap_table(file, prefix, angles, alone=not own or bool(prefix))

    curves = ("propeller.thrust", "pod.open_water_table", "propeller.pitch_ratio")
    if not all(any(file.has(key) or file.has(prefix + key) for key in curves) for prefix in own or [""]):
        file.assume("propeller.pitch_ratio", 0.8, 0.6, 1.1, "a usual propeller of the B-series")
    if not file.has("hull"):
        file.default("ship.midship_coefficient", 0.98)
        if not file.is_full or file.has("ship.wake_fraction", "ship.thrust_deduction"):
            file.assume("ship.centre_of_gravity", 0, -0.02, 0.02, "taken at midship")


def _flap_table(file: Translation, prefix: str, shared: Mapping[str, Any], alone: bool) -> None:
    """Pair two lists of angles. An arrangement may take one of them from the main table."""
    written = {key: file.take(f"{prefix}rudder.{key}") for key in shared}
    helm, flap = (shared[key] if written[key] is None else written[key] for key in shared)
    file.moved |= {f"{prefix}rudder.{key}": f"{prefix}flap.table" for key in reversed(list(shared))}
    if not any(written.values()) or not (alone or (helm and flap)):
        return
    if not (isinstance(helm, list) and isinstance(flap, list) and len(helm) == len(flap)):
        raise KeyFault(f"{prefix}rudder.flap_angles", "must list one angle for each of helm_angles")
    file.default(f"{prefix}flap.law", "table")
    file.default(f"{prefix}flap.table", [list(pair) for pair in zip(helm, flap, strict=True)])
