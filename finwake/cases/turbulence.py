"""The turbulence models of a steady case, and what the stream brings in of each one's fields."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from finwake.geometry.section import Array

#: The SST model's a1 as Menter gave it, and raised so that corners separate less.
STANDARD_LIMITER, RAISED_LIMITER = 0.31, 0.4
C_MU = 0.09


class Model(StrEnum):
    """A turbulence model, by its name in a design file."""

    SST = "sst"
    RAISED_SST = "raised-sst"
    SPALART_ALLMARAS = "spalart-allmaras"
    REALIZABLE = "realizable-k-epsilon"
    QUADRATIC = "quadratic-k-epsilon"
    TRANSITION = "transition-sst"


#: What fins are designed under. The first starts the others. docs/validation.md has their record.
FIN_MODELS = (Model.REALIZABLE, Model.SST, Model.SPALART_ALLMARAS, Model.QUADRATIC)


@dataclass(frozen=True)
class Closure:
    """A model as OpenFOAM knows it: its name there, and the fields that it transports.

    Attributes
    ----------
    relaxation
        Of those fields on a body-fitted mesh: as little as keeps them from flickering.
    patience
        The windows for which a run of fins must last. Under standard SST a corner's separation starts so
        slowly that every force stands still for several.
    """

    name: str
    fields: tuple[str, ...]
    relaxation: float
    patience: int = 0


CLOSURES = {
    Model.SST: Closure("kOmegaSST", ("k", "omega"), 0.98, 7),
    Model.RAISED_SST: Closure("kOmegaSST", ("k", "omega"), 0.98),
    Model.SPALART_ALLMARAS: Closure("SpalartAllmaras", ("nuTilda",), 0.8),
    Model.REALIZABLE: Closure("realizableKE", ("k", "epsilon"), 0.95),
    Model.QUADRATIC: Closure("ShihQuadraticKE", ("k", "epsilon"), 0.95),
    Model.TRANSITION: Closure("kOmegaSSTLM", ("k", "omega", "gammaInt", "ReThetat"), 0.95, 7),
}


def onset_reynolds(intensity: float) -> float:
    """The momentum-thickness Reynolds number at which a flat plate's boundary layer turns turbulent.

    The correlation of Langtry and Menter (2009, AIAA Journal 47, 2894), without a pressure gradient.
    """
    percent = max(100 * intensity, 0.027)
    if percent <= 1.3:
        return 1173.51 - 589.428 * percent + 0.2196 / percent**2
    return float(331.5 * (percent - 0.5658) ** -0.671)


def equivalents(known: Mapping[str, Array]) -> dict[str, Array]:
    """One model's fields, and those of other models that have the same energy and rate of decay."""
    found = dict(known)
    if "omega" in known:
        found["epsilon"] = C_MU * known["k"] * known["omega"]
    elif "epsilon" in known:
        found["omega"] = known["epsilon"] / (C_MU * known["k"])
    if "nut" in known:
        found.setdefault("nuTilda", known["nut"])
    return found
