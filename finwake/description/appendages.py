"""The propeller, pod, rudders and fins in their places on a hull."""

from dataclasses import replace
from pathlib import Path

from finwake.description.hull import BuiltHull
from finwake.description.shapes import finned, named_section, rudder_of, rudder_section
from finwake.description.tables.file import ShipFile
from finwake.description.tables.stern import PodTable
from finwake.errors import KeyFault, blaming
from finwake.geometry import Section, TwinRudders
from finwake.geometry.clearance import clearances, fit_margins
from finwake.geometry.hull.appendages import Appendages, underside
from finwake.geometry.hull.surface import Disk, Hull
from finwake.geometry.pod import Pod


def with_propeller(built: BuiltHull, file: ShipFile, folder: Path) -> Appendages:
    """The disk, on its pod if it has one; none if neither the form nor the file gives it a place."""
    hull, own, pod = built.hull, built.disk, file.pod
    given = {key: float(size) for key, size in file.propeller.given("diameter", *"xyz", "hub_ratio").items()}
    if not pod.length:
        if (file.propeller.screws or 1) > 1 and not given.get("y"):
            return Appendages()
        if own or not given.keys() & set("xyz"):
            return Appendages(replace(own, **given) if own else None)
        if missing := [key for key in ("diameter", "x", "z") if key not in given]:
            raise KeyFault(
                f"propeller.{missing[0]}", "missing; only a merchant form has a propeller of its own"
            )
        return Appendages(Disk(**given))
    if placed := [key for key in "xyz" if key in given]:
        raise KeyFault(f"propeller.{placed[0]}", "the pod places its propeller; remove this key")
    if "diameter" not in given:
        raise KeyFault("propeller.diameter", "missing; a pod needs it under [propeller]")
    place = hull.length if pod.x is None else pod.x, pod.y, pod.z
    disk = Disk(0, pod.z, y=pod.y, **given)
    if pod.diameter > 0.8 * disk.diameter:
        raise KeyFault("pod.diameter", "is over 0.8 of the propeller's; check both")
    section = named_section("pod.section", pod.section, folder)
    shape = _pod(hull, pod, place, section, disk.hub_ratio * disk.diameter)
    return Appendages(replace(disk, x=place[0] + shape.propeller_x), pod=shape, pod_at=place)


def _pod(hull: Hull, table: PodTable, place: tuple[float, float, float], section: Section, hub: float) -> Pod:
    chord, height, (x, y, z) = table.strut_chord or 0.55 * table.length, table.strut_height, place
    if height is None:
        if underside(hull, *place) is None:
            raise KeyFault(
                "pod", "there is no hull above it for the strut to meet; move it, or give strut_height"
            )
        # High enough that the whole head stays buried at any azimuth.
        around = ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1))
        roofs = [underside(hull, x + dx * chord / 2, y + dy * chord / 2, z) for dx, dy in around]
        height = max(roof for roof in roofs if roof is not None) - z + 0.02 * chord
    fin = table.fin_chord or 0.35 * table.length, table.fin_depth
    with blaming("pod"):
        return Pod(
            table.length,
            table.diameter,
            hub,
            section,
            chord,
            height,
            *fin,
            table.propeller == "pulling",
            table.azimuth,
        )


def with_rudders(hull: Hull, parts: Appendages, file: ShipFile, folder: Path) -> Appendages:
    """The appendages, and any rudders and fins whose shape is given. The stock is by default at the AP."""
    table, has_fins = file.rudder, bool(file.fin and file.fin.has_shape)
    if has_fins and not table.chords[0]:
        raise KeyFault("fin", "needs a rudder to stand on; give its shape under [rudder]")
    if not (table.section or table.chords[0]):
        return parts
    if table.toe and not table.spacing:
        raise KeyFault("rudder.toe", "is for twin rudders; give their spacing, or write helm")
    if (z := parts.disk.z if table.z is None and parts.disk else table.z) is None:
        raise KeyFault(
            "rudder.z", "missing; give the height of the rudder's middle, or place the [propeller]"
        )
    rudder, helm = (
        rudder_of(table, rudder_section(table, folder)),
        table.toe if table.helm is None else table.helm,
    )
    at = hull.length if table.x is None else table.x, table.spacing / 2, z
    parts = replace(parts, rudder=rudder, rudder_at=at, helm=float(helm))
    if not (file.fin and has_fins):
        return parts
    screws = file.propeller.screws or (2 if parts.disk and parts.disk.y else 1)
    whole = finned(file, rudder, named_section("fin.section", file.fin.section, folder), {}, helm, screws)
    if short := [name.replace("_", " ") for name, margin in fit_margins(whole).items() if margin < 0]:
        raise KeyFault(
            "fin", f"does not fit its rudder ({', '.join(short)}); change its chord, span or setback"
        )
    if isinstance(whole, TwinRudders) and clearances(whole, -helm, helm)[1].distance <= 0:
        raise KeyFault("fin.span", "the fins touch each other or a rudder; shorten them")
    return replace(parts, fins=whole)
