"""The whole design file of a ship."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from finwake.description.tables.measured import DerivativesTable, ResistanceTable, TankTable
from finwake.description.tables.search import CfdTable, SearchTables
from finwake.description.tables.service import (
    ClearanceTable,
    EngineTable,
    LegTable,
    ManoeuvringTable,
    OperatingTable,
    PricesTable,
    SteeringTable,
    StrengthTable,
)
from finwake.description.tables.ship import FACTORS, SIZES, HullTable, ShipTable, WaterTable
from finwake.description.tables.stern import (
    FinTable,
    FlapTable,
    PodTable,
    PropellerTable,
    RudderTable,
    SlipstreamTable,
    WakeTable,
)
from finwake.description.tables.variants import ParametersTable, VariablesTable, VariantTable
from finwake.description.tables.waves import WavesTable
from finwake.description.values import check_names
from finwake.errors import KeyFault

_DAYS_A_YEAR = 366


class ShipTables(SearchTables):
    """The tables that describe one ship. None is required here: each command asks for those it needs."""

    ship: ShipTable = ShipTable()
    hull: HullTable | None = None
    water: WaterTable = WaterTable()

    propeller: PropellerTable = PropellerTable()
    wake: WakeTable = WakeTable()
    rudder: RudderTable = RudderTable()
    flap: FlapTable | None = None
    fin: FinTable | None = None
    pod: PodTable = PodTable()
    clearance: ClearanceTable = ClearanceTable()
    strength: StrengthTable = StrengthTable()

    resistance: ResistanceTable = ResistanceTable()
    tank: TankTable = TankTable.model_construct()
    derivatives: DerivativesTable = DerivativesTable()

    engine: EngineTable = EngineTable()
    profile: dict[str, LegTable] = Field(default_factory=dict)
    prices: PricesTable | None = None
    operating: dict[str, OperatingTable] = Field(default_factory=dict)
    waves: WavesTable | None = None
    manoeuvring: ManoeuvringTable = ManoeuvringTable()
    steering: Annotated[dict[str, SteeringTable], Field(max_length=12)] = Field(default_factory=dict)

    cfd: CfdTable = CfdTable()

    @model_validator(mode="after")
    def _lists_are_sound(self) -> Self:
        for table in ("operating", "steering"):
            check_names(table, list(getattr(self, table)))
        if len(self.operating) == 1:
            raise KeyFault(
                "operating",
                "has one point, and the main tables do not count as another; add theirs, with a weight alone",
            )
        if (days := sum(leg.days for leg in self.profile.values())) > _DAYS_A_YEAR:
            raise KeyFault("profile", f"has {days:g} days; give the days of one year")
        if self.rudder.twist is not None and not (self.fin and self.fin.has_shape):
            raise KeyFault("rudder.twist", "is designed together with fins; add their shape under [fin]")
        if self.prices and not self.profile:
            raise KeyFault("prices", "need the days at sea; add a [profile], as in service = { days = 250 }")
        return self

    @model_validator(mode="after")
    def _says_nothing_twice(self) -> Self:
        for key in self.ship.given(*SIZES, "block_coefficient", "volume") if self.hull else ():
            raise KeyFault(f"ship.{key}", "is measured on the [hull]; remove it")
        if self.tank.resistance and self.resistance.given():
            raise KeyFault("resistance", "does not go with [tank], which gives the resistance; remove one")
        if self.propeller.kt and self.resistance.value:
            raise KeyFault("resistance.value", "follows from revolutions, kt and kq; remove it, or all three")
        if self.derivatives.resistance and (
            self.resistance.given() or self.tank.resistance or self.propeller.kt
        ):
            raise KeyFault(
                "derivatives.resistance", "follows from the resistance or the thrust that is given; remove it"
            )
        if self.propeller.kt and self.ship.identity == "torque":
            raise KeyFault(
                "ship.identity", "an operating point that is given needs factors by thrust identity"
            )
        return self

    @model_validator(mode="after")
    def _tests_are_whole(self) -> Self:
        ship, tested = self.ship, bool(self.tank.self_propulsion)
        if tested and not self.propeller.given("open_water", "pitch_ratio", "sections"):
            raise KeyFault("propeller.open_water", "missing; a self-propulsion test needs it, or pitch_ratio")
        if ship.scale_wake and not (self.tank.resistance and (tested or ship.wake_fraction is not None)):
            raise KeyFault("ship.scale_wake", "needs [tank], and a wake measured on its model")
        if ship.identity == "torque" and not (tested or len(ship.given(*FACTORS[1:])) == 2):
            raise KeyFault(
                "ship.identity",
                "torque identity needs a self-propulsion test, or wake_fraction and "
                "relative_rotative_efficiency found by it",
            )
        return self


class ShipFile(ShipTables):
    """A ship, the model of its slipstream, and the family of hulls that may be made from its own."""

    slipstream: SlipstreamTable = SlipstreamTable()
    variants: dict[str, VariantTable] = Field(default_factory=dict)
    variables: VariablesTable = VariablesTable()
    parameters: ParametersTable = ParametersTable({})

    @model_validator(mode="after")
    def _variants_are_named(self) -> Self:
        check_names("variants", list(self.variants))
        return self
