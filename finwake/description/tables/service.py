"""The ship in service: its engine, profile, prices, operating points, clearance, strength and manoeuvres."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from finwake.description.tables.stern import (
    POINT_KEYS,
    FlapTable,
    Kq,
    Kt,
    PodTable,
    PropellerTable,
    RudderTable,
    WakeTable,
)
from finwake.description.values import (
    Deduction,
    Distance,
    Force,
    Revolutions,
    Size,
    Speed,
    WakeFraction,
    varying,
    within,
)
from finwake.errors import KeyFault
from finwake.io.toml import Table

#: Tonnes of CO2 from a tonne of fuel: the conversion factors of the IMO's guidelines for the EEDI.
CARBON_FACTORS = {"HFO": 3.114, "LFO": 3.151, "MDO": 3.206, "LNG": 2.750, "methanol": 1.375}


class EngineTable(Table):
    """The brake power for service, in kW or as a share of the parent hull's need, and the fuel in g/kWh."""

    power: Annotated[float, within("power", 1e-9, 1e6)] | None = None
    share_of_parent: Annotated[float, within("ratio", 0.5, 2)] | None = None
    sea_margin: Annotated[float, within("ratio", 0, 1, 'give the margin alone, as "15 %"')] = 0.15
    shaft_efficiency: Annotated[float, within("ratio", 0.5, 1, "give the share that is not lost")] = 0.98
    consumption: Annotated[float, within("ratio", 100, 600)] = 175.0
    fuel: Literal["HFO", "LFO", "MDO", "LNG", "methanol"] = "HFO"
    carbon_factor: Annotated[float, within("ratio", 0, 4)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _is_no_share(cls, data: Any) -> Any:
        if isinstance(data, dict) and "%" in str(data.get("power")):
            raise KeyFault("power", "is in kW; for a share of the parent's power write share_of_parent")
        return data

    @model_validator(mode="after")
    def _has_one_power(self) -> Self:
        self.at_most_one("power", "share_of_parent")
        if self.fuel in ("LNG", "methanol"):
            self.require("consumption", why=f"the default is for oil, so give g/kWh of {self.fuel}")
        return self

    @property
    def is_rated(self) -> bool:
        """Whether its power is given, either way."""
        return bool(self.power or self.share_of_parent)

    @property
    def tonnes_of_co2(self) -> float:
        """From a tonne of its fuel."""
        return CARBON_FACTORS[self.fuel] if self.carbon_factor is None else self.carbon_factor

    def needed(self, delivered: float) -> float:
        """The brake power with the sea margin, from the power delivered in calm water."""
        return delivered * (1 + self.sea_margin) / self.shaft_efficiency


class PricesTable(Table):
    """Of a tonne of fuel, of a tonne of CO2, and of the fins as fitted, all in one ``currency``."""

    fuel: Annotated[float, within("ratio", 1e-6, 1e12)]
    carbon: Annotated[float, within("ratio", 0, 1e12)] = 0.0
    retrofit: Annotated[float, within("ratio", 1e-6, 1e15)] | None = None
    currency: Annotated[str, Field(max_length=12)] = ""


class LegTable(Table):
    """The time spent each year at one speed, by default the service speed."""

    speed: Speed | None = None
    days: Annotated[float, within("ratio", 1e-3, 366)]


class OperatingTable(Table):
    """One operating point of the fins: its weight, and what differs from the main tables."""

    weight: Annotated[float, within("ratio", 1e-6, 1e6)]
    speed: Speed | None = None
    wake_fraction: WakeFraction | None = None
    thrust_deduction: Deduction | None = None
    revolutions: Revolutions | None = None
    kt: Kt | None = None
    kq: Kq | None = None
    resistance: Force | None = None
    depth: Distance | None = None
    wake: WakeTable | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        for key in POINT_KEYS:
            self.at_most_one(key, "resistance")
        return self


class ClearanceTable(Table):
    """The gap to keep, by default 1 % of the chord, and how far the trailing edge of each twin swings."""

    minimum: Annotated[float, within("length", 0, 5)] | None = None
    outboard: Annotated[float, within("angle", 0, 180)] = 105.0
    inboard: Annotated[float, within("angle", 0, 180)] = 25.0


class StrengthTable(Table):
    """Loads and structure of the fins. The defaults are those of Arii (2015), section 5.6."""

    lift_coefficient: Annotated[float, within("ratio", 0.1, 4)] = 1.6
    lift_fluctuation: Annotated[float, within("ratio", 0.01, 4)] = 0.73
    pitch_amplitude: Annotated[float, within("angle", 0, 30)] = math.degrees(0.18)
    pitch_period: Annotated[float, within("time", 0.1, 60)] = 5.0
    material_factor: Annotated[float, within("ratio", 0.3, 2)] = 1.0
    web_spacing: Size = 0.4
    cycles: Annotated[float, within("ratio", 1e3, 1e12)] = 1e8
    damage: Annotated[float, within("ratio", 1e-3, 1)] = 0.1
    depth: Size | None = None
    plate_thickness: Annotated[float, within("length", 1e-3, 0.2)] | None = None


class ManoeuvringTable(Table):
    """The steering gear, in degrees and seconds, and the sample of the estimated inputs."""

    helm_rate: Annotated[float, varying("rate of helm", 0.1, 200)] | None = None
    max_helm: Annotated[float, varying("angle", 1, 90)] | None = None
    samples: Annotated[int, Field(ge=0, le=20_000)] = 200
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0


class SteeringTable(Table):
    """One arrangement to compare in manoeuvres. What it gives overrules the main tables."""

    arrangement: Literal["single rudder", "twin screw", "twin rudders", "pushing pods", "pulling pods"]
    wake_fraction: WakeFraction | None = None
    thrust_deduction: Deduction | None = None
    propeller: PropellerTable = PropellerTable()
    rudder: RudderTable = RudderTable()
    flap: FlapTable = FlapTable()
    pod: PodTable = PodTable()

    @property
    def screws(self) -> int:
        """How many propellers it has."""
        return 1 if self.arrangement in ("single rudder", "twin rudders") else 2
