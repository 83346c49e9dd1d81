"""The rudder, flap and fins that their tables describe."""

from pathlib import Path

from finwake.description.source import located
from finwake.description.tables.file import ShipTables
from finwake.description.tables.sections import SectionTable, build_section
from finwake.description.tables.stern import FIN_UNITS, SPANS, TWIST, RudderTable
from finwake.errors import InputError, KeyFault, blaming
from finwake.geometry import EndPlates, Fin, Rudder, Section
from finwake.geometry.assembly import Finned, SingleRudder, TwinRudders
from finwake.geometry.section import from_points
from finwake.io.foils import read_section
from finwake.study.problem import Values


def named_section(key: str, table: SectionTable, folder: Path) -> Section:
    """The section that the table at ``key`` describes, or names the file of."""
    if not table.file:
        return build_section(table)
    with blaming(f"{key}.file"):
        found = read_section(path := located(folder, table.file))
        try:
            return from_points(found.name or "own section", found.points)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None


def rudder_section(table: RudderTable, folder: Path) -> Section:
    """The section of a rudder, whose table must give its whole shape."""
    for key, value in (("section", table.section), ("height", table.height), ("chord", table.chords[0])):
        if not value:
            raise KeyFault(f"rudder.{key}", "missing; add it under [rudder]")
    assert table.section
    return named_section("rudder.section", table.section, folder)


def rudder_of(table: RudderTable, section: Section) -> Rudder:
    """One rudder. A stock that is to be balanced stands at the start of its range."""
    plates = EndPlates(**dict(table.end_plates)) if table.end_plates else None
    height, stock = float(table.height), float(table.stock)
    return Rudder(section, height, *table.chords, stock, table.shaft_height or height / 2, plates)


def device_values(file: ShipTables) -> dict[str, float]:
    """What the file gives of the fins' quantities and of the rudder's twist, with any ranges."""
    assert file.fin
    return file.fin.given(*FIN_UNITS) | ({} if file.rudder.twist is None else {TWIST: file.rudder.twist})


def finned(
    file: ShipTables, rudder: Rudder, section: Section, values: Values, toe: float, screws: int
) -> Finned:
    """The rudders with the fins of the starting design, except where ``values`` says otherwise.

    Behind twin screws it is the starboard rudder, whose mirror image the other is.
    """
    assert file.fin
    sizes = {name: float(value) for name, value in (device_values(file) | dict(values)).items()}
    angles, spacing = (sizes.pop("port_angle"), sizes.pop("starboard_angle")), float(file.rudder.spacing)
    section = section.reshaped(sizes.pop("camber", None), sizes.pop("thickness", None))
    twins = bool(spacing) and screws == 1
    for name in sorted(sizes.keys() & {TWIST, *SPANS}) if twins else ():
        key = "rudder.twist" if name == TWIST else f"fin.{name}"
        raise KeyFault(key, "is for a rudder that stands alone behind its propeller; remove it")
    port, starboard = (sizes.pop(name, 0) or sizes["span"] for name in SPANS)
    twist, sizes["span"] = sizes.pop(TWIST, 0.0), (port + starboard) / 2
    fin = Fin(section, setback=file.fin.setback or (0.02 if twins else 0.1) * rudder.chord(), **sizes)
    if twins:
        return TwinRudders(rudder, spacing, fin, *angles, file.propeller.hand, float(toe))
    offset = spacing / 2 - file.propeller.y if spacing and file.propeller.y else 0.0
    spans = None if port == starboard else (port, starboard)
    return SingleRudder(rudder, fin, *angles, file.propeller.hand, float(toe), spans, twist, offset)
