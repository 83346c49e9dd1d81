"""``finwake hydrostatics``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from finwake.cli._common import JsonOption, OutputOption, answer, note, opened, parsed
from finwake.errors import InputError


def _option(metavar: str, words: str) -> Any:
    return typer.Option(metavar=metavar, help=words, show_default=False)


def hydrostatics(
    hull: Annotated[
        Path, typer.Argument(metavar="HULL", help="A design file, offsets, STL, OBJ, GDF, IGES or STEP.")
    ],
    draught: Annotated[
        str | None,
        _option("T", "Above the baseline, in metres or with a unit. A design file has its own."),
    ] = None,
    unit: Annotated[str | None, _option("NAME", "Of the file's numbers: m, mm, cm, ft or in.")] = None,
    forward: Annotated[str | None, _option("AXIS", "Where the bow points in the file, such as +x.")] = None,
    up: Annotated[str | None, _option("AXIS", "Which way is up in the file, such as +z.")] = None,
    half: Annotated[
        bool | None, typer.Option("--half/--whole", help="Whether the file has one side of the ship or both.")
    ] = None,
    length: Annotated[str | None, _option("LPP", "Between perpendiculars.")] = None,
    fore_perpendicular: Annotated[
        str | None, _option("X", "Its place along the file's axis, in metres.")
    ] = None,
    aft_perpendicular: Annotated[
        str | None, _option("X", "Its place along the file's axis, in metres.")
    ] = None,
    baseline: Annotated[
        str | None, _option("Z", "Its place up the file's axis, in metres. By default the lowest point's.")
    ] = None,
    density: Annotated[
        str | None, _option("RHO", "In kg/m3. By default the design file's, or sea water's.")
    ] = None,
    output: OutputOption = None,
    as_json: JsonOption = False,
) -> None:
    """Give a hull's volume, wetted area, coefficients and centres.

    With -o, also write them against draught, with the section-area curve and the lines plan. A design file
    without a [hull] gives what follows from its main dimensions.
    """
    from finwake.description.tables.ship import WaterTable
    from finwake.geometry.hull.imported import read_hull
    from finwake.subjects.hull.floating import of_design, of_hull

    depth, rho = parsed("draught", draught, "length"), parsed("density", density, "density")
    if rho is not None and not 900 <= rho <= 1300:
        raise InputError(f"--density must be from 900 to 1300 kg/m3, not {rho:g}; check the unit")
    places = {
        "length": length,
        "fore_perpendicular": fore_perpendicular,
        "aft_perpendicular": aft_perpendicular,
        "baseline": baseline,
    }
    options: dict[str, Any] = {key: parsed(key, text, "length") for key, text in places.items()}
    options |= {"unit": unit, "forward": forward, "up": up, "half": half}
    if hull.suffix.lower() != ".toml":
        notes: list[str] = []
        form = read_hull(hull, draught=depth, **options, say=notes.append)
        found = of_hull(form, hull, notes, rho or WaterTable().density, output, note, imported=True)
        return answer(found, as_json)
    if given := [key for key, value in options.items() if value is not None]:
        raise InputError(f"{hull} is a design file, so leave out the option and set {given[0]} under [hull]")
    with opened(hull) as source:
        answer(of_design(source, depth, rho, output, note), as_json)
