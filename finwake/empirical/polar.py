"""Lift and drag of a section against its angle of attack."""

import contextlib
import io
import math
import uuid
from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256
from importlib.metadata import version

import numpy as np

from finwake.empirical._range import check_range
from finwake.errors import InputError
from finwake.geometry.section import Array, Section
from finwake.io.folders import cache_folder

_ANGLES = np.linspace(-30, 30, 241)
# A slipstream is turbulent, so the boundary layer is too, almost from the nose.
_KEPT = 64
_TRANSITION = 0.05


@dataclass(frozen=True, eq=False)
class Polar:
    """A table of lift and drag coefficients at rising angles in degrees. Its end values hold beyond it."""

    angles: Array
    lift: Array
    drag: Array
    source: str = "table"

    def __post_init__(self) -> None:
        columns = self.angles, self.lift, self.drag
        if len({len(column) for column in columns}) > 1 or not np.all(np.isfinite(columns)):
            raise InputError(f"{self.source}: a polar needs a finite lift and drag at every angle")
        if len(self.angles) < 2 or np.any(np.diff(self.angles) <= 0) or np.any(self.drag < 0):
            raise InputError(f"{self.source}: a polar needs two or more rising angles and no negative drag")

    def at(self, angle: Array | float) -> tuple[Array, Array]:
        """The lift and drag coefficients."""
        lift, drag = (np.asarray(np.interp(angle, self.angles, table)) for table in (self.lift, self.drag))
        return lift, drag

    def continued(self, other: "Polar") -> "Polar":
        """This polar, carried on beyond its ends by the changes in ``other``."""
        table = np.array([self.angles, self.lift, self.drag])
        model = np.array([other.angles, other.lift, other.drag])
        below, above = (
            model[:, beyond] + np.r_[0, table[1:, end] - other.at(self.angles[end])][:, None]
            for end, beyond in ((0, other.angles < self.angles[0]), (-1, other.angles > self.angles[-1]))
        )
        angles, lift, drag = np.hstack([below, table, above])
        return Polar(angles, lift, drag.clip(self.drag.min()), self.source)

    @property
    def stall_angles(self) -> tuple[float, float]:
        """Where the lift first stops growing, going down and going up from zero lift."""
        near = np.flatnonzero(np.abs(self.angles) <= max(10, np.abs(self.angles).min()))
        zero = near[np.argmin(np.abs(self.lift[near]))]
        # A dip at small lift is a laminar bubble, not the stall.
        loaded = np.abs(self.lift) > 0.5 * min(self.lift.max(), abs(self.lift.min()))
        falls = np.flatnonzero((np.diff(self.lift) < 0) & loaded[1:])
        lower = falls[falls < zero].max(initial=-1) + 1
        upper = falls[falls >= zero].min(initial=len(self.angles) - 1)
        return float(self.angles[lower]), float(self.angles[upper])


def section_polar(section: Section, reynolds: float) -> Polar:
    """NeuralFoil's polar with transition forced at 5 % of the chord, for Reynolds numbers of 1e4 to 1e8.

    Polars are computed at every half decade, kept under ``$XDG_CACHE_HOME/finwake`` and interpolated.
    Beyond 30 degrees they run straight to a flat plate's values at 90.
    """
    check_range("the section polar", "Reynolds numbers", reynolds, 1e4, 1e8)
    step, share = divmod(2 * math.log10(reynolds), 1)
    outline = section.outline.tobytes()
    lift, drag = (1 - share) * _table(outline, int(step)) + share * _table(outline, int(step) + 1)
    return Polar(
        np.r_[-90, _ANGLES, 90],
        np.r_[0, lift, 0],
        np.r_[2, drag, 2],
        f"NeuralFoil, {section.name}, Reynolds number {reynolds:.2g}",
    )


@lru_cache(maxsize=_KEPT)
def _table(outline: bytes, half_decades: int) -> Array:
    settings = f"{version('neuralfoil')} {half_decades} {_TRANSITION}".encode()
    name = sha256(outline + _ANGLES.tobytes() + settings).hexdigest()[:24]
    path = cache_folder() / "polars" / f"{name}.npy"
    with contextlib.suppress(OSError, ValueError, EOFError):
        table = np.load(io.BytesIO(path.read_bytes()))
        if table.shape == (2, len(_ANGLES)) and np.all(np.isfinite(table)):
            return table
    table = _compute(np.frombuffer(outline).reshape(-1, 2).copy(), 10 ** (half_decades / 2))
    if _table.cache_info().misses > _KEPT:  # a search that reshapes the section would fill the folder
        return table
    # The cache only saves time, so a folder that cannot be written is no error.
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f"{uuid.uuid4().hex}.npy")
        np.save(draft, table)
        draft.replace(path)
    return table


def _compute(outline: Array, reynolds: float) -> Array:
    import neuralfoil

    found = neuralfoil.get_aero_from_coordinates(
        outline, alpha=_ANGLES, Re=reynolds, xtr_upper=_TRANSITION, xtr_lower=_TRANSITION, model_size="xlarge"
    )
    return np.array([found["CL"], found["CD"]])
