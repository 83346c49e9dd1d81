"""Where the perpendiculars of a user's hull are."""

import numpy as np

from finwake.errors import InputError
from finwake.geometry.hull.files.bearings import Say, asking, cut
from finwake.geometry.section import Array


def perpendiculars(
    corners: Array,
    sign: int,
    draught: float,
    given: tuple[float | None, float | None, float | None],
    say: Say,
) -> tuple[float, float]:
    """The x of the forward perpendicular, and the length. The work is done with x forward.

    ``given`` are the length and the fore and aft perpendiculars, as far as they are known.
    """
    waterline, ends = sign * cut(corners, 2, draught)[:, 0], sign * corners[..., 0]
    length, overall = given[0], np.ptp(ends)
    fore, aft = (None if x is None else sign * x for x in given[1:])
    if length and given[1] == -np.inf:  # Numbered stations run from x = 0 to the length, either way.
        return (length if sign > 0 else 0.0), length
    if aft is None and (fore is None or length is None):
        # Shipyards measure from the rudder stock, a little way forward of the hull's end.
        if 1e-3 * overall < -ends.min() < 0.06 * overall:
            aft = 0.0
            say(
                "the aft perpendicular is taken at the file's origin; to move it, "
                f"{asking('aft_perpendicular')}"
            )
        elif length is None:
            aft = waterline.min()
            say(f"the aft perpendicular is taken at the waterline's end; to move it, {asking('length')}")
    if fore is None and (aft is None or length is None):
        levels = [cut(corners, 2, share * draught) for share in np.linspace(1, 1.1, 11)]
        stem = min((sign * level[:, 0]).max() for level in levels if len(level))
        bulb = waterline.max() - stem > 0.005 * overall
        fore, where = (stem, "the stem above the bulb") if bulb else (waterline.max(), "the waterline's end")
        if 0 < abs(fore) < 0.01 * overall:
            fore, where = 0.0, "the file's origin"
        say(f"the forward perpendicular is taken at {where}; to move it, {asking('fore_perpendicular')}")
    fore = (aft or 0.0) + (length or 0.0) if fore is None else fore
    length = length or fore - (aft or 0.0)
    if not (
        0.5 * np.ptp(waterline) < length
        and ends.min() - 0.1 * overall < fore - length < fore < ends.max() + 0.1 * overall
    ):
        raise InputError(
            f"perpendiculars at {sign * (fore - length):.5g} and {sign * fore:.5g} m do not suit a hull from "
            f"{sign * ends.min():.5g} to {sign * ends.max():.5g} m; check them, the length and the unit"
        )
    return float(sign * fore), float(length)
