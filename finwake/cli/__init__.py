"""The command line. Each command is the function of its own name in the module of its own name."""

from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from finwake.cli._common import guarded, tolerate_encoding

__all__ = ["main"]

# In the order of the help, each with its line there.
_COMMANDS = {
    "init": "Write an example's design file.",
    "describe": "Show a ship's values, their sources and what to measure.",
    "upgrade": "Rewrite a design file in the present format.",
    "doctor": "Find, test or install OpenFOAM.",
    "geometry": "Write a design as STEP, STL and a picture.",
    "estimate": "Judge fins or a hull by formulas alone.",
    "optimise": "Find the best design, and write the report.",
    "status": "Show a study's progress.",
    "report": "Write a study's report again.",
    "prune": "Free the disk of a study's old cases.",
    "hydrostatics": "Give a hull's volume, areas and centres.",
    "tow": "Find a hull's resistance and wake by CFD.",
    "propeller": "Find a propeller's curves, load, slipstream and cavitation.",
    "rudder": "Find a rudder's lift, drag and torque.",
    "manoeuvre": "Judge turning and zig-zags by the IMO limits.",
    "power": "Predict speed and power, in calm water and waves.",
    "seakeep": "Find motions and added resistance in head waves by CFD.",
    "foil": "Sweep one foil through its angles by CFD.",
    "case": "Write a design's OpenFOAM case.",
    "run": "Run such a case until it has settled.",
    "verify": "Find a design's grid uncertainty on three meshes.",
    "forces": "Read the forces of any OpenFOAM case.",
    "pressure": "Read the wall pressure of any OpenFOAM case.",
    "waves": "Read the free surface of any OpenFOAM case.",
    "fit": "Fit a surrogate to any table.",
}
_ALIASES = {"optimise": "optimize"}

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"finwake {version('finwake')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Design a ship's fins, rudders and hull, and predict its manoeuvring and power."""


for _name, _summary in _COMMANDS.items():
    _command = guarded(getattr(import_module(f"{__name__}.{_name}"), _name))
    app.command(_name, short_help=_summary)(_command)
    if _name in _ALIASES:
        app.command(_ALIASES[_name], hidden=True)(_command)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line and exit: 0 done, 1 the work failed, 2 bad input, 130 interrupted."""
    tolerate_encoding()
    app(args=arguments, prog_name="finwake")
