"""[ship], [water] and [hull]."""

from dataclasses import asdict, fields
from functools import partial
from typing import Annotated, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from finwake.description.values import (
    Celsius,
    Coefficient,
    Deduction,
    Distance,
    Lcb,
    Position,
    Rotative,
    Speed,
    WakeFraction,
    any_form,
    per_cent,
    varying,
    within,
)
from finwake.empirical.water import Water, water
from finwake.errors import KeyFault
from finwake.geometry.hull.merchant import Merchant
from finwake.io.toml import Table

#: The self-propulsion factors, in the order of `Factors`.
FACTORS = ("thrust_deduction", "wake_fraction", "relative_rotative_efficiency")
SIZES = ("length", "breadth", "draught")
#: The coefficients that Lackenby's shift can set.
SHIFT = ("block_coefficient", "lcb", "fore_prismatic", "aft_prismatic")
#: The keys of [hull] that each form takes.
HULL_KEYS = {
    "merchant": tuple(each.name for each in fields(Merchant)),
    "wigley": (*SIZES, "second", "fullness", "freeboard"),
    "file": (
        "draught",
        "length",
        "unit",
        "forward",
        "up",
        "half",
        "fore_perpendicular",
        "aft_perpendicular",
        "baseline",
    ),
}
_Size = Annotated[float, varying("length", 1e-4, 600)]
_Area = Annotated[float, within("area", 0, 1e5)]
_Added = Annotated[float, varying("ratio", 0, 2)]
# The form itself holds each of these to its own range.
_Ratio = Annotated[float, within("ratio", -2, 2)]

_Direction = Literal["+x", "-x", "+y", "-y", "+z", "-z", "x", "y", "z"]


class ShipTable(Table):
    """The speed, the main dimensions unless there is a [hull], the masses and the self-propulsion factors.

    The lcb is in per cent of the length, and the centre of gravity in lengths, both forward of midship.
    """

    speed: Annotated[float, varying("speed", 0.01, 30)] | None = None
    speeds: Annotated[list[Speed], Field(min_length=1, max_length=200)] | None = None
    scale: Annotated[float, within("ratio", 1, 1000)] | None = None

    length: _Size | None = None
    breadth: _Size | None = None
    draught: _Size | None = None
    block_coefficient: Annotated[float, varying("ratio", 0.1, 1)] | None = None
    volume: Annotated[float, varying("volume", 1e-6, 1e6)] | None = None
    midship_coefficient: Coefficient | None = None
    waterplane_coefficient: Coefficient | None = None
    lcb: Annotated[float, PlainValidator(partial(any_form, number=per_cent))] | None = None
    wetted_area: Annotated[float, within("area", 1e-3, 1e5)] | None = None
    half_entrance_angle: Annotated[float, within("angle", 1, 89)] | None = None
    bulb_area: _Area | None = None
    bulb_height: Distance | None = None
    transom_area: _Area | None = None
    appendage_area: _Area | None = None
    appendage_factor: Annotated[float, within("ratio", 1, 6, "give 1 + k2, and not k2")] | None = None
    stern_shape: Annotated[float, within("ratio", -25, 10)] | None = None

    centre_of_gravity: Annotated[float, varying("ratio", -0.15, 0.15, "give ship lengths")] | None = None
    gyradius: Annotated[float, varying("ratio", 0.1, 0.5)] | None = None
    added_surge: _Added | None = None
    added_sway: _Added | None = None
    added_yaw: _Added | None = None

    thrust_deduction: Deduction | None = None
    wake_fraction: WakeFraction | None = None
    relative_rotative_efficiency: Rotative | None = None
    identity: Literal["thrust", "torque"] = "thrust"
    scale_wake: bool | None = None

    @model_validator(mode="after")
    def _agrees_with_itself(self) -> Self:
        self.at_most_one("block_coefficient", "volume")
        if self.bulb_area:
            self.require("bulb_height", why="give the height of the bulb's centre above the keel")
        return self


class WaterTable(Table):
    """Sea water at 15 degrees C (ITTC 7.5-02-01-03), unless its properties or its temperature are given."""

    density: Annotated[float, within("density", 900, 1300)] = 1026.02
    viscosity: Annotated[float, within("kinematic viscosity", 1e-9, 1e-4)] = 1.1892e-6
    temperature: Celsius | None = None
    salt: bool = True

    @model_validator(mode="after")
    def _is_given_one_way(self) -> Self:
        if self.given("salt"):
            self.require("temperature", why="salt needs it, in degrees C")
        self.at_most_one("temperature", "density")
        self.at_most_one("temperature", "viscosity")
        if self.temperature is not None:  # through `vars`, as the table is frozen and they were not written
            vars(self).update(asdict(water(self.temperature, self.salt)))
        return self

    @property
    def properties(self) -> Water:
        """The density and the kinematic viscosity."""
        return Water(self.density, self.viscosity)


class HullTable(Table):
    """A ``form`` and its numbers, or a ``file`` and what it does not say. The lcb is in per cent."""

    form: Literal["merchant", "wigley"] | None = None
    file: str | None = None
    length: Distance | None = None
    breadth: Distance | None = None
    draught: Distance | None = None
    block_coefficient: Coefficient | None = None
    lcb: Lcb | None = None
    fore_prismatic: Coefficient | None = None
    aft_prismatic: Coefficient | None = None

    depth: Distance | None = None
    midship_coefficient: Coefficient | None = None
    bilge_radius: Distance | None = None
    parallel_middle_body: _Ratio | None = None
    fore_sections: _Ratio | None = None
    aft_sections: _Ratio | None = None
    flare: _Ratio | None = None
    bulb_area_ratio: _Ratio | None = None
    bulb_length_ratio: _Ratio | None = None
    bulb_height_ratio: _Ratio | None = None
    transom_overhang: _Ratio | None = None
    transom_immersion: _Ratio | None = None
    propeller_diameter: Distance | None = None
    shaft_height: Distance | None = None
    tip_clearance: _Ratio | None = None
    hub_ratio: _Ratio | None = None
    stern_bulb: _Ratio | None = None

    second: _Ratio | None = None
    fullness: _Ratio | None = None
    freeboard: Distance | None = None

    unit: Literal["m", "cm", "mm", "ft", "in"] | None = None
    forward: _Direction | None = None
    up: _Direction | None = None
    half: bool | None = None
    fore_perpendicular: Position | None = None
    aft_perpendicular: Position | None = None
    baseline: Position | None = None

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if (self.form is None) == (self.file is None):
            raise KeyFault("form", 'give either form ("merchant" or "wigley") or file')
        allowed = {"form", "file", *SHIFT, *HULL_KEYS[self.form or "file"]}
        if stray := [key for key in self.given() if key not in allowed]:
            kind = f'form = "{self.form}"' if self.form else "a file"
            raise KeyFault(stray[0], f"does not go with {kind}; remove it")
        if self.form:
            self.require(*SIZES, why="add it under [hull]")
        return self
