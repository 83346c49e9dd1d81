"""The work of ``finwake hydrostatics``."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, fields, replace
from hashlib import sha256
from pathlib import Path

import pandas as pd

from finwake.description.loading import load_ship
from finwake.description.provenance import form_values
from finwake.description.source import Source
from finwake.errors import InputError
from finwake.geometry.hull.hydrostatics import Hydrostatics, hydrostatics
from finwake.geometry.hull.surface import Disk, Hull
from finwake.io.folders import cache_folder, claim_folder
from finwake.io.output import csv_text, save
from finwake.study.progress import Say
from finwake.subjects.hull.report import tables
from finwake.subjects.subject import Answer


def of_design(
    source: Source, draught: float | None, density: float | None, folder: Path | None, say: Say
) -> Answer:
    """The hydrostatics of a design file's hull, or those that its main dimensions give."""
    ship = load_ship(source)
    density = density or ship.water.density
    if built := ship.evidence.built:
        hull = built.hull if draught is None else replace(built.hull, draught=draught)
        return of_hull(
            hull,
            source.path,
            built.notes,
            density,
            folder,
            say,
            ship.evidence.propelled.disk,
            imported=bool(built.notes),
        )
    if not (form := ship.body.particulars) or draught is not None or folder:
        source.require("hull", "coaster")
    assert form
    known = form_values(ship)
    found = {name: one.value for name, one in known.items()} | {
        "displacement": form.volume * density / 1000,
        "waterplane_area": (area := form.waterplane_coefficient * form.length * form.breadth),
        "midship_area": form.midship_coefficient * form.breadth * form.draught,
        "prismatic_coefficient": form.prismatic_coefficient,
        "tonnes_per_centimetre": area * density / 1e5,
    }
    guessed = [name.replace("_", " ") for name, one in known.items() if one.low < one.high]
    note = "The file has no [hull], so these figures follow from its main dimensions."
    note += f" Not known but estimated, with all that rests on them: {', '.join(guessed)}." * bool(guessed)
    say(f"note: {note}")
    absent = dict.fromkeys([*(each.name for each in fields(Hydrostatics)), *tables.PARTICULARS])
    more = {
        "density": density,
        "notes": [note],
        "files": {},
        "sources": {n: one.source for n, one in known.items()},
    }
    return Answer(absent | found | more, [*tables.particular_rows(found), ("Water", f"{density:g} kg/m3")])


def of_hull(
    hull: Hull,
    path: Path,
    notes: Sequence[str],
    density: float,
    folder: Path | None,
    say: Say,
    disk: Disk | None = None,
    *,
    imported: bool = False,
) -> Answer:
    """The hydrostatics of a surface. A ``folder`` gets them against draught, with the lines.

    An ``imported`` one is always drawn, so that the user can see how it was understood.
    """
    for each in notes:
        say(f"note: {each}")
    try:
        found = hydrostatics(hull)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    files = _write(folder, hull, disk, density, path.name) if folder else {}
    picture = files.get("lines_plan") or (_drawn(hull, disk, path) if imported else None)
    result = (
        asdict(found)
        | tables.particulars(found, density)
        | {"density": density, "notes": notes, "files": files, "picture": picture}
    )
    written = [("Wrote", file) for file in files.values()] or (
        [("As understood", picture)] if picture else []
    )
    return Answer(result, [*tables.particular_rows(result), ("Water", f"{density:g} kg/m3"), *written])


def _drawn(hull: Hull, disk: Disk | None, path: Path) -> Path | None:
    """In the cache, as no folder was named. There is none if that cannot be written."""
    from finwake.report.style import png
    from finwake.subjects.hull.report.lines import lines_plan

    name = f"{path.stem}-{sha256(bytes(path.resolve())).hexdigest()[:6]}.png"
    with suppress(OSError, InputError):
        (folder := cache_folder() / "hulls").mkdir(parents=True, exist_ok=True)
        return save(folder / name, png(lines_plan(hull, disk)))
    return None


def _write(folder: Path, hull: Hull, disk: Disk | None, density: float, name: str) -> dict[str, Path]:
    from finwake.report.style import png
    from finwake.subjects.hull.report.lines import lines_plan, section_area_curve

    claim_folder(folder, "hydrostatics")
    found = tables.particulars(hydrostatics(hull), density)
    rows = [(key, value, tables.PARTICULARS[key][1]) for key, value in found.items()]
    contents: dict[str, str | bytes] = {
        "particulars.csv": csv_text(pd.DataFrame(rows, columns=["quantity", "value", "unit"])),
        "hydrostatic-table.csv": csv_text(tables.hydrostatic_table(hull, density)),
        "section-areas.csv": csv_text(tables.section_area_table(hull)),
        "section-area-curve.png": png(section_area_curve({name: hull})),
        "lines-plan.png": png(lines_plan(hull, disk)),
    }
    return {file[:-4].replace("-", "_"): save(folder / file, content) for file, content in contents.items()}
