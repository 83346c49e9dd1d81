"""What has been measured: [resistance], [tank] and [derivatives]."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, create_model, model_validator

from finwake.description.tables.stern import Term
from finwake.description.values import Celsius, Distance, varying, within
from finwake.errors import KeyFault
from finwake.io.toml import Table
from finwake.ship.manoeuvring.fitting import TERMS

_Allowance = Annotated[float, within("ratio", -0.005, 0.005)]


class ResistanceTable(Table):
    """The ship's resistance: one ``value`` at the service speed, a ``table``, or results of `finwake tow`."""

    value: Annotated[float, varying("force", -1e9, 1e9)] | None = None
    table: str | None = None
    tow: (
        Annotated[
            list[str], Field(min_length=1), BeforeValidator(lambda one: [one] if type(one) is str else one)
        ]
        | None
    ) = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        self.at_most_one("value", "table", "tow")
        if self.value is not None and self.value <= 0:
            raise KeyFault("value", "must be above zero")
        return self


class TankRuddersTable(Table):
    """The rudders that the model carried, at the ship's size. The area is of both faces of them all."""

    wetted_area: Annotated[float, within("area", 1e-4, 2000)]
    chord: Distance
    thickness: Annotated[float, within("ratio", 0.05, 0.35)] | None = None
    fishtail: bool = False
    form_factor: Annotated[float, within("ratio", 1, 8)] | None = None
    speed_ratio: Annotated[float, within("ratio", 0.2, 1.5)]

    @model_validator(mode="after")
    def _has_a_drag(self) -> Self:
        if (self.thickness is None) == (self.form_factor is None):
            raise KeyFault("thickness", "give either thickness, as a share of the chord, or form_factor")
        return self


class TankTable(Table):
    """A model's tests and how they are scaled, and a table of factors for the ``variants`` of a hull."""

    scale: Annotated[float, within("ratio", 1, 500)] = 1.0
    temperature: Celsius = 15.0
    salt: bool = False
    resistance: str = ""
    variants: str | None = None
    self_propulsion: str | None = None
    form_factor: Annotated[float, within("ratio", 1, 2.5, "give 1 + k, and not k")] | None = None
    prohaska_from: Annotated[float, within("ratio", 0.01, 0.5)] = 0.1
    prohaska_to: Annotated[float, within("ratio", 0.01, 0.5)] = 0.2
    line: Literal["ittc_1957", "schoenherr"] = "ittc_1957"
    method: Literal["ittc_1978", "hull_and_rudders"] = "ittc_1978"
    rudders: TankRuddersTable | None = None
    edition: Literal[1978, 2011] = 2011
    hull_roughness: Annotated[float, within("length", 1e-6, 0.01)] = 150e-6
    roughness_allowance: _Allowance | None = None
    correlation_allowance: _Allowance | None = None
    frontal_area: Annotated[float, within("area", 0, 1e5)] = 0.0
    rudder_wake: Annotated[float, within("ratio", 0, 0.2)] = 0.04

    @model_validator(mode="after")
    def _is_a_whole_test(self) -> Self:
        if list(self.given()) != ["variants"]:
            self.require("scale", "temperature", "resistance", why="add it under [tank]")
        if self.method == "hull_and_rudders" and self.rudders is None:
            raise KeyFault("rudders", "missing; this method needs [tank.rudders]")
        return self


class _DerivativeSettings(Table):
    convention: Literal["sway", "drift"] = "sway"
    starred: bool | None = None
    linear_method: Literal["yoshimura", "clarke"] | None = None
    table: str | None = None
    terms: list[str] | None = None

    @model_validator(mode="after")
    def _is_of_one_convention(self) -> Self:
        other = "drift" if self.convention == "sway" else "sway"
        if stray := sorted(self.model_fields_set & set(TERMS[other]) - set(TERMS[self.convention])):
            raise KeyFault(stray[0], f'is no {self.convention} term; write convention = "{other}"')
        if self.terms is not None and not (self.terms and self.table):
            raise KeyFault("terms", "lists what to fit to a table; give both, or remove it")
        return self


_TERMS: dict[str, Any] = dict.fromkeys((*TERMS["sway"], *TERMS["drift"]), (Term | None, None))
_TERMS["resistance"] = Annotated[float, varying("ratio", 1e-4, 1)] | None, None
DerivativesTable: Any = create_model("DerivativesTable", __base__=_DerivativeSettings, **_TERMS)
