"""``finwake foil``."""

from typing import Annotated

import typer

from finwake.cli._common import DesignArgument, JsonOption, OutputOption, emit, note


def foil(
    design: DesignArgument,
    jobs: Annotated[int, typer.Option(metavar="N", min=1, help="Cases at once.")] = 2,
    output: OutputOption = None,
    as_json: JsonOption = False,
) -> None:
    """Sweep one rudder or fin through its angles in uniform flow, for lift and drag coefficients.

    The cases and sweep.csv go to the folder `foil` beside the design file, unless -o names another.
    """
    from finwake.cases.openfoam import find_openfoam
    from finwake.io.folders import claim_folder
    from finwake.io.output import csv_text, save
    from finwake.subjects.foil.sweep import load_foil

    sweep = load_foil(design)
    find_openfoam()
    folder = claim_folder(output or design.parent / "foil", "foil")
    table = sweep.run(folder, jobs, note)
    path = save(folder / "sweep.csv", csv_text(table))
    rows = [
        (
            f"{row.angle:g} deg" + f", {row.model}" * (len(sweep.file.cfd.models) > 1),
            row.cause
            if isinstance(row.cause, str)
            else f"CL {row.CL:.4f}  CD {row.CD:.4f}{'' if row.settled else '  (not steady)'}",
        )
        for row in table.itertuples()
    ]
    result = {"level": sweep.file.cfd.level, **table.to_dict("list"), "table": path}
    emit(result, as_json, [("source", f"CFD on the {result['level']} mesh"), *rows, ("table", path)])
    if table["CL"].isna().any():
        raise typer.Exit(1)
