"""A table of a propeller's blade sections against radius."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from finwake.errors import InputError
from finwake.io.table import Array, DataTable, read_table
from finwake.io.units import UNITS, unit_factor

# What each quantity may be called, in lower case and without spaces.
_NAMES = {
    "radius": "r|x|rad|radius|radii|radial(position|station)|半径",
    "chord": "c|chord|chordlength|width|弦長|翼幅",
    "pitch": "p|h|pitch|ピッチ",
    "angle": "(blade|pitch|twist)angle|twist|beta|phi|β|φ|ピッチ角",
    "thickness": "(max(imum)?)?(t|thk|thick|thickness)(0|o|m|max)?|翼厚",
    "camber": "(max(imum)?)?(f|camber)(0|o|m|max)?|キャンバー?",
    "skew": "skew(back|angle)?|thetas|θs|スキュー",
    "rake": "rake(angle)?|xs|xm|ig|zr|レーキ",
    "total rake": "totalrake|raketotal|it",
}
# Names that hold their divisor: those in words, and OpenProp's variables.
_RATIOS = {
    **{"radiusratio": "r/r", "relativeradius": "r/r", "pitchratio": "p/d", "thicknessratio": "t/c"},
    **{"camberratio": "f/c", "xr": "r/r", "xcod": "c/d", "cod": "c/d", "pod": "p/d", "t0oc": "t/c"},
    **{"t0oc0": "t/c", "t0od": "t/d", "xt0od": "t/d", "f0oc": "f/c", "f0oc0": "f/c", "skew0": "skew"},
    "rake0": "rake/d",
}
_DIVISORS = {"d": "D", "dia": "D", "diameter": "D", "r": "R", "radius": "R", "c": "c", "chord": "c"}
_HEADERS = {
    "radius": "r/R or r [mm]",
    "chord": "c/D, c/R or c [mm]",
    "pitch": "P/D, P [mm] or blade angle [deg]",
    "thickness": "t/c, t/D or t [mm]",
    "camber": "f/c, f/D or f [mm]",
    "skew": "skew [deg], skew [rad], skew/D or skew [mm]",
    "rake": "rake/D, rake [mm] or rake [deg]",
}
_SAME = {"angle": "pitch", "total rake": "rake"}
# Two columns of one quantity may differ by 3 % of its greatest value, and by this much for their rounding.
_ROUNDING = {"skew": 0.3, "rake": 0.002, "thickness": 0.002, "camber": 0.002}
_LAST_RADIUS = 0.945


@dataclass(frozen=True, eq=False)
class BladeTable:
    """A blade's sections, from the hub to the tip.

    Attributes
    ----------
    radii
        r/R, rising to 1.
    chord, pitch, rake
        Over the diameter. The rake is the generator line's, aft.
    thickness, camber
        Over the chord; None if the table has none.
    skew
        In degrees against the rotation.
    notes
        What was guessed, left out or looks mistaken. Show them to the user.
    """

    radii: Array
    chord: Array
    pitch: Array
    thickness: Array | None
    camber: Array | None
    skew: Array
    rake: Array
    notes: tuple[str, ...]


class _Column(NamedTuple):
    """``over`` is D, R or c for a ratio, and else empty."""

    place: int
    label: str
    quantity: str
    over: str
    unit: str


def read_blades(
    path: str | Path,
    diameter: float,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> BladeTable:
    """Read radius, chord and pitch, and any thickness, camber, skew and rake, as ratios or with units.

    The ``diameter``, in metres, makes ratios of lengths. The options are those of `read_table`.
    """
    reader = _Reader(read_table(path, encoding=encoding, decimal=decimal, sheet=sheet), path, diameter)
    found = {name: reader.read(name) for name in _HEADERS}
    radii = reader.found["radius"]
    if radii[-1] < 1:
        reader.notes.append(
            f"it ends at r/R {radii[-1]:g}, so the blade is rounded off from there to its tip"
        )
        for name, values in found.items():
            if values is not None:
                slope = (values[-1] - values[-2]) / (radii[-1] - radii[-2]) * (name in ("skew", "rake"))
                tip = {"radius": 1.0, "chord": 0.0}.get(name, values[-1] + slope * (1 - radii[-1]))
                reader.found[name] = np.append(values, tip)
    radii, get = reader.found["radius"], reader.found.get
    return BladeTable(
        radii,
        reader.found["chord"],
        reader.found["pitch"],
        get("thickness"),
        get("camber"),
        get("skew", 0 * radii),
        get("rake", 0 * radii),
        tuple(reader.notes),
    )


def _meaning(name: str) -> tuple[str, str] | None:
    """The quantity that a name stands for, and what it is divided by."""
    name = re.sub(r"(?<!^C)_([DRc])$", r"/\1", unicodedata.normalize("NFKC", name))  # C_D is a drag
    name = re.sub(r"[\s_.-]", "", name.casefold()).replace("over", "/")
    top, _, bottom = _RATIOS.get(name, name).partition("/")
    quantity = next((each for each, names in _NAMES.items() if re.fullmatch(names, top)), None)
    over = _DIVISORS.get(bottom, "")
    if not quantity or (bottom and not over) or (over == "c" and quantity not in ("thickness", "camber")):
        return None
    return None if over and quantity == "angle" else (quantity, over)


def _columns(table: DataTable) -> Iterator[_Column]:
    for place, (name, unit) in enumerate(zip(table.names, table.units, strict=True)):
        label = f"{name} [{unit}]" if unit.strip("-") else name
        if share := re.fullmatch(r"(%?)\s*(?:of |/)?(D|R|c|chord|diameter)", unit):  # as in t [% chord]
            name, unit = f"{name}/{share[2]}", share[1]
        elif "/" in unit and _meaning(unit):  # as in Chord (c/D)
            name, unit = unit, ""
        elif name.endswith("/m"):
            name, unit = name[:-2], "m"
        # A symbol may follow its word, as in "Chord c/D".
        if meaning := _meaning(name) or _named_twice(name):
            yield _Column(place, label, *meaning, "" if _is(unit, "ratio") and unit != "%" else unit)


def _named_twice(name: str) -> tuple[str, str] | None:
    word, _, symbol = name.replace(",", " ").rpartition(" ")
    first, second = _meaning(word), _meaning(symbol)
    return second if first and second and first[0] == second[0] else None


def _is(unit: str, kind: str) -> bool:
    try:
        return bool(unit_factor(unit, kind))
    except InputError:
        return False


class _Reader:
    """Reads each quantity in the order of `_HEADERS`, since the later ones are reduced by the earlier."""

    def __init__(self, table: DataTable, path: str | Path, diameter: float) -> None:
        self.table, self.path, self.diameter = table, path, diameter
        self.columns, self.notes = list(_columns(table)), list(table.notes)
        self.found: dict[str, Array] = {}
        self.order, self.length_unit = slice(None), ""
        used = {*table.counters, *(column.place for column in self.columns)}
        unused = [name for i, name in enumerate(table.names) if i not in used and len(set(table.text(i))) > 1]
        if unused:
            self.notes.append(
                f"{', '.join(map(repr, unused))} {'vary but are' if unused[1:] else 'varies but is'} not "
                "used; the names that are read are r/R, c/D, P/D, t/c, f/c, skew and rake, and their like"
            )

    def fault(self, column: _Column, text: str) -> InputError:
        return InputError(f"{self.path}: column {column.label!r} {text}")

    def remedy(self, column: _Column) -> str:
        return f"head it as what it is: {_HEADERS[_SAME.get(column.quantity, column.quantity)]}"

    def read(self, name: str) -> Array | None:
        columns = [each for each in self.columns if _SAME.get(each.quantity, each.quantity) == name]
        if name not in ("radius", "chord", "pitch"):
            columns = [
                each for each in columns if np.isfinite(self.table.numbers(each.place, gaps=True)).any()
            ]
        elif not columns:
            names = ", ".join(map(repr, self.table.names[:30]))
            raise InputError(f"{self.path}: no column of the {name} among {names}; head one {_HEADERS[name]}")
        if not columns:
            return None
        first, *others = (self.radii(each) if name == "radius" else self.values(each) for each in columns)
        self.found[name] = first
        inner = self.found["radius"] < 0.96
        for column, values in zip(columns[1:], others, strict=True):
            if np.abs(values - first)[inner].max() > 0.03 * np.abs(first).max() + _ROUNDING.get(name, 0):
                text = f"and {columns[0].label!r} give different values of the {name}; correct or remove one"
                raise self.fault(column, text)
        if name != "radius":
            self.check(columns[0], name, first)
        return first

    def radii(self, column: _Column) -> Array:
        written = self.table.numbers(column.place)
        steps = np.sign(np.diff(written))
        if len(written) < 4:
            raise self.fault(column, f"has {len(written)} radii; give four or more, from the hub to the tip")
        if not steps.all() or np.ptp(steps):
            line = self.table.lines[int(np.argmax((steps == 0) | (steps != np.sign(steps.sum())))) + 1]
            raise self.fault(column, f"repeats or turns back at line {line}; give each radius once, in order")
        self.order = slice(None, None, int(steps[0]))
        if column.over or column.unit:
            radii = 2 * self.size(column._replace(over=column.over or "R" * (column.unit == "%")), written)
            unit = "" if column.over or column.unit == "%" else column.unit
        else:  # the tip tells what it is in
            scales = {"": 1.0} | {each: 2 * UNITS["length"][each] / self.diameter for each in ("m", "mm")}
            unit = min(scales, key=lambda each: abs(written.max() * scales[each] - 1))
            radii = written * scales[unit]
            if unit:
                self.notes.append(f"{column.label!r} has no unit, and is taken to be in {unit}")
        radii, self.length_unit = radii[self.order], self.length_unit or unit
        if not _LAST_RADIUS < radii[-1] < 1.005:
            raise self.fault(
                column,
                f"ends at r/R {radii[-1]:.4g} of a {self.diameter:g} m propeller, and must reach 0.95 to 1; "
                f"check the diameter, and {self.remedy(column)}, with [%] for per cents",
            )
        if not 0.05 <= radii[0] <= 0.5:
            raise self.fault(column, f"starts at r/R {radii[0]:.3g}; start at the hub, between 0.05 and 0.5")
        return radii / radii[-1] if radii[-1] > 0.998 else radii

    def size(self, column: _Column, written: Array) -> Array:
        """A length, or a ratio of lengths, over the diameter."""
        try:
            factor = unit_factor(column.unit, "ratio" if column.over else "length")
        except InputError:
            raise self.fault(column, f"cannot be in {column.unit!r}; {self.remedy(column)}") from None
        return written * factor * {"": 1 / self.diameter, "R": 0.5}.get(column.over, 1.0)

    def values(self, column: _Column) -> Array:
        """A column in the terms of `BladeTable`."""
        radii, name = self.found["radius"], _SAME.get(column.quantity, column.quantity)
        written = self.table.numbers(column.place, gaps=True)[self.order]
        if name == "chord" and radii[-1] == 1 and np.isnan(written[-1]):
            written[-1] = 0.0
        if np.isnan(written[:-1]).any():
            line = self.table.lines[self.order][int(np.argmax(np.isnan(written)))]
            raise self.fault(column, f"has no value on line {line}; give one, or remove the row")
        if not (column.over or column.unit):
            column = column._replace(unit=self.bare_unit(column, float(np.nanmax(np.abs(written)))))
        if not column.over and name in ("pitch", "skew", "rake") and _is(column.unit, "angle"):
            degrees = written * unit_factor(column.unit, "angle")
            if name != "skew" and np.nanmax(np.abs(degrees)) >= 89:
                raise self.fault(
                    column, f"reaches {np.nanmax(np.abs(degrees)):.4g} deg; {self.remedy(column)}"
                )
            if 0 < np.nanmax(np.abs(degrees)) < 1:
                self.notes.append(f"{column.label!r} stays under a degree; if it is in radians, write [rad]")
            rise = radii * np.tan(np.radians(degrees))
            values = {"pitch": np.pi * rise, "skew": degrees, "rake": rise / 2}[name]
        else:
            values = self.size(column, written)
            if name == "skew":  # along the pitch line
                values = np.degrees(2 * np.pi * values / np.hypot(np.pi * radii, self.found["pitch"]))
            elif name in ("thickness", "camber") and column.over != "c":
                values = values / np.where(self.found["chord"] > 0, self.found["chord"], np.nan)
        if column.quantity == "total rake":
            values = values - self.found["pitch"] * self.found.get("skew", 0.0) / 360
        if np.isnan(values[-1]):
            slope = (values[-2] - values[-3]) / (radii[-2] - radii[-3]) * (name in ("skew", "rake"))
            values[-1] = values[-2] + slope * (radii[-1] - radii[-2])
        return values

    def bare_unit(self, column: _Column, most: float) -> str:
        """The unit of a column that has none and is no ratio, if there is but one likely reading."""
        if not most:
            return "m"
        if column.quantity == "angle":
            if most > np.pi / 2:
                return "deg"
            unit = "rad"
        elif column.quantity == "skew" and np.pi / 2 < most < 90:
            unit = "deg"
        elif self.length_unit and column.quantity in ("chord", "pitch", "thickness", "camber"):
            unit = self.length_unit
        else:
            raise self.fault(column, f"could be read in several ways; {self.remedy(column)}")
        self.notes.append(f"{column.label!r} has no unit, and is taken to be in {unit}")
        return unit

    def check(self, column: _Column, name: str, values: Array) -> None:
        """Refuse what no propeller has, and note what few have. Those limits are judgements."""
        radii, lines = self.found["radius"], self.table.lines[self.order]
        inner = radii < 0.91
        wrong = (values < 0) | ((values == 0) & (radii < 1))
        if name in ("chord", "pitch", "thickness") and wrong.any():
            raise self.fault(column, f"is not above 0 on line {lines[int(np.argmax(wrong))]}; correct it")
        most = float(values[inner][np.abs(values[inner]).argmax()])
        # Each figure, its possible range, and its usual one.
        figures: dict[str, list[tuple[str, float, tuple[float, float], tuple[float, float]]]] = {
            "chord": [("greatest c/D", most, (0.03, 1.2), (0.06, 0.7))],
            "pitch": [("P/D at 0.7 R", float(np.interp(0.7, radii, values)), (0.25, 3), (0.45, 1.8))],
            "thickness": [
                ("greatest t/c", most, (0.02, 0.6), (0.075, 0.4)),
                ("t/D at the root", values[0] * self.found["chord"][0], (0, 0.15), (0, 0.085)),
            ],
            "camber": [("greatest f/c", most, (-0.15, 0.15), (0.008 * bool(most), 0.075))],
            "skew": [("greatest skew in degrees", most, (-120, 120), (-30, 75))],
            "rake": [("greatest rake/D", most, (-0.5, 0.5), (-0.15, 0.25))],
        }
        for what, value, possible, usual in figures[name]:
            remedy = f"{self.remedy(column)}, with [%] for per cents"
            if not possible[0] <= value <= possible[1]:
                raise self.fault(column, f"makes the {what} {value:.3g}, which no propeller has; {remedy}")
            if not usual[0] <= value <= usual[1]:
                text = f"makes the {what} {value:.3g}, where {usual[0]:g} to {usual[1]:g} is usual"
                self.notes.append(f"column {column.label!r} {text}; check it, and {remedy}")
        # A slip of the pen stands out from the line between its neighbours.
        between = values[:-2] + (values[2:] - values[:-2]) * (radii[1:-1] - radii[:-2]) / (
            radii[2:] - radii[:-2]
        )
        size = np.maximum(np.abs(between), np.abs(values).max() * (name not in ("pitch", "thickness")))
        jumps = np.abs(values[1:-1] - between) / np.maximum(size, 1e-9) * (radii[2:] < 0.96)
        if jumps.max() > (0.08 if name == "pitch" else 0.3):
            self.notes.append(f"column {column.label!r} jumps on line {lines[jumps.argmax() + 1]}; check it")
