"""The flow at the rudders: the hull's wake, from a survey or a pattern, and the propeller's slipstream."""

import warnings
from dataclasses import asdict, dataclass, fields, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from finwake.description.tables.stern import PropellerTable, SurveyTable, WakeTable
from finwake.empirical.propeller.lifting_line import PropellerLoad, propeller_load
from finwake.empirical.propeller.slipstream import REVISION, BladeSlipstream
from finwake.empirical.slipstream import Slipstream
from finwake.empirical.survey import SurveyedSlipstream, as_inflow, disc_means, survey_wake
from finwake.empirical.wake import Wake, stern_wake
from finwake.errors import KeyFault, RangeWarning, blaming
from finwake.geometry.propeller.bseries import series_blades
from finwake.geometry.propeller.form import BladeForm
from finwake.io.survey import read_wake_survey
from finwake.study.store import digest, rounded


def disc_of(propeller: PropellerTable, advance_speed: float, density: float) -> Slipstream:
    """The slipstream, in a uniform inflow, of a propeller whose table has its operating point."""
    diameter = float(propeller.diameter)
    force = density * propeller.revolutions**2 * diameter**4
    thrust, torque = propeller.kt * force, propeller.kq * force * diameter
    return Slipstream(diameter, thrust, torque, advance_speed, density, propeller.hand, propeller.hub_ratio)


@dataclass(frozen=True)
class Turning:
    """A propeller's blades at work, and the plane at which its slipstream is taken.

    Attributes
    ----------
    form
        A table's blades, or the number of blades, area ratio and pitch ratio of the B-series'.
    roughness
        In metres; 0 for a model's.
    """

    form: BladeForm | tuple[int, float, float]
    revolutions: float
    viscosity: float
    roughness: float
    distance: float
    hub_closes: bool

    def load(self, disc: Slipstream) -> PropellerLoad:
        """The blades' load in the disc's inflow, with their pitch changed to give its thrust."""
        form = self.form if isinstance(self.form, BladeForm) else series_blades(*self.form)
        rate, diameter = self.revolutions, disc.diameter
        return propeller_load(
            form.on_hub(disc.hub_ratio),
            disc.advance_speed / (rate * diameter),
            rate * diameter**2 / self.viscosity,
            roughness=self.roughness / diameter,
            wake=disc.wake,
            hand=disc.hand,
            kt=disc.thrust / (disc.density * rate**2 * diameter**4),
        )

    @property
    def settings(self) -> dict[str, object]:
        """What a result in this slipstream depends on, beyond what one behind the disc does."""
        sizes = self.form.sizes if isinstance(self.form, BladeForm) else np.round(self.form, 7).tolist()
        return {
            "slipstream.model": f"blades, revision {REVISION}",
            "slipstream.blades": digest({"sizes": sizes, "roughness": self.roughness}),
            "slipstream.distance": rounded(self.distance),
            "slipstream.hub_closes": self.hub_closes,
        }


@lru_cache(maxsize=16)
def in_wake(
    disc: Slipstream, wake: WakeTable, survey: Wake | None, speed: float, blades: Turning | None = None
) -> Slipstream:
    """That slipstream behind a ship at ``speed``, spread by any ``blades``."""
    if survey and wake.survey:
        if wake.survey.propeller_working:
            return SurveyedSlipstream(**asdict(disc), measured=survey, ship_speed=speed)
        disc = replace(disc, wake=as_inflow(survey, disc.advance_speed / speed))
    elif (pattern := wake.model_dump(exclude={"survey"})) != WakeTable().model_dump(exclude={"survey"}):
        disc = replace(disc, wake=stern_wake(**pattern))
    if blades is None:
        return disc
    parts = {each.name: getattr(disc, each.name) for each in fields(disc)}
    with blaming("propeller"):
        load = blades.load(disc)
    if isinstance(blades.form, BladeForm) and abs(load.pitch_change) > 0.1 * blades.form.pitch_ratio:
        message = (
            f"the propeller's blades give its thrust only with {load.pitch_change:+.2f} more P/D; check "
            "that their table, the revolutions and KT are of one propeller"
        )
        warnings.warn(message, RangeWarning, stacklevel=2)
    return BladeSlipstream(**parts, load=load, distance=blades.distance, hub_closes=blades.hub_closes)


def read_survey(path: Path, table: SurveyTable, radius: float) -> Wake:
    """A survey in the ship's frame, as fractions of the ship's speed."""
    survey = read_wake_survey(path, radius)
    if survey.from_grid:
        if table.tangential not in (None, table.angles) or table.radial == "inward":
            raise KeyFault(
                "wake.survey.tangential", "and radial follow from a Cartesian grid's axes; remove them"
            )
        table = table.changed(tangential=table.angles, radial="outward")
    for key, choices in (
        ("tangential", '"clockwise" or "anticlockwise"'),
        ("radial", '"outward" or "inward"'),
    ):
        if getattr(survey, key) is not None and getattr(table, key) is None:
            raise KeyFault(
                f"wake.survey.{key}",
                f"missing; say which way the file's {key} velocity is positive: {choices}",
            )
    return survey_wake(
        survey,
        table.zero,
        table.angles,
        table.tangential or "clockwise",
        table.radial != "inward",
        mirror=not table.propeller_working,
    )


def check_bare(wake: Wake, advance: float) -> None:
    """Refuse a survey without a propeller that does not suit a ship whose 1 - w is ``advance``."""
    mean, swirl = disc_means(wake)
    if mean > 1.15 * advance and abs(swirl) > 0.05:
        raise KeyFault(
            "wake.survey.propeller_working",
            f"the survey swirls, and its mean is {mean:.2f} of the ship's speed; if that is the propeller's "
            "work, write true",
        )
    if not 0.6 <= advance / mean <= 1.7:
        raise KeyFault(
            "ship.wake_fraction",
            f"1 - w is {advance:.2f}, but the survey's mean over the disc is {mean:.2f}; check w, and that "
            "the survey holds speeds as fractions of the ship's, not wake fractions",
        )


def check_working(wake: Wake, advance: float, propeller: PropellerTable, spacing: float) -> None:
    """Refuse a survey behind a working propeller that is not this one's, or misses the rudders."""
    mean, swirl = disc_means(wake)
    if mean <= advance or abs(swirl) < 0.01:
        raise KeyFault(
            "wake.survey.propeller_working",
            f"the survey shows no slipstream: its mean is {mean:.2f} and its swirl {abs(swirl):.3f} of the "
            "ship's speed; if it was taken with no propeller, write false",
        )
    if (swirl > 0) != (propeller.hand == "right"):
        raise KeyFault(
            "wake.survey.tangential",
            f"the survey swirls against a {propeller.hand}-handed propeller; check this and propeller.hand",
        )
    if wake.radii[-1] < (reach := spacing / propeller.diameter):
        raise KeyFault(
            "wake.survey.file",
            f"the survey ends at r/R {wake.radii[-1]:g}; it must reach the rudders, at {reach:.2f}",
        )
