"""``finwake geometry``."""

from typing import Annotated

import typer

from finwake.cli._common import (
    DesignArgument,
    JsonOption,
    OutputOption,
    SubjectOption,
    answer,
    note,
    opened,
)
from finwake.errors import InputError

_Helm = Annotated[
    tuple[float, float] | None,
    typer.Option(
        metavar="PORT STARBOARD",
        help="Of twin rudders: degrees, trailing edge outboard. By default the toe angle.",
    ),
]
_Formats = Annotated[
    list[str] | None,
    typer.Option(
        "--format", metavar="EXTENSION", help="Also write this meshio format, such as vtu. Repeatable."
    ),
]


def geometry(
    design: DesignArgument,
    output: OutputOption = None,
    helm: _Helm = None,
    formats: _Formats = None,
    bare: Annotated[bool, typer.Option("--bare", help="Leave off the fins, or a hull's appendages.")] = False,
    angle: Annotated[float | None, typer.Option(metavar="DEG", help="The helm of a single rudder.")] = None,
    subject: SubjectOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write the starting design as STEP, STL and a picture, and give its areas and any fins' clearance.

    A hull is drawn with its appendages, and also gets IGES, offsets and a lines plan. --subject fins,
    rudder or propeller draws those alone. The propeller goes in files of its own, and in assembly.step.
    The files go to the folder `geometry` beside the design file, unless -o names another.
    """
    from finwake.subjects.registry import job_for
    from finwake.subjects.subject import Drawing

    extensions = [name.strip().lstrip(".").lower() for item in formats or () for name in item.split(",")]
    asked = Drawing(output or design.parent / "geometry", extensions, bare, helm, angle)
    meant = {
        subject,
        helm and "fins",
        None if angle is None or (subject == "fins" and not helm) else "rudder",
    } - {None}
    if len(meant) > 1:
        raise InputError(
            "--helm is for fins between twin rudders, and --angle for one rudder; ask for one thing"
        )
    with opened(design) as source:
        # A hull is drawn with all that it carries.
        name = next(iter(meant), "hull" if "hull" in source.data else None)
        answer(job_for(source, lambda one: one.geometry, name)(source, asked, note), as_json)
