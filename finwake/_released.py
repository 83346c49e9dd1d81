"""The import paths of finwake 0.1 that have moved. They all live here, and nothing in finwake uses them."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType


def _moved(old: str, new: str, names: str) -> dict[str, str]:
    """Modules that keep the end of their name, which stands for ``{}``."""
    return {old.format(name): new.replace("{}", name) for name in names.split()}


_TABLES = " ".join(
    f"description.tables.{name}"
    for name in ("ship", "stern", "sections", "measured", "service", "search", "variants", "file")
)
# The modules that now have the names of each.
_HOMES = {
    **_moved(
        "geometry.{}",
        "geometry.hull.{}",
        "afterbody appendages fairing forebody hydrostatics",
    ),
    **_moved("geometry.{}", "geometry.hull.files.{}", "bearings cad closing"),
    **_moved(
        "geometry.{}",
        "geometry.hull.{}",
        "imported lackenby loft merchant offset_surface sewing skin slices wigley",
    ),
    **_moved("geometry.hull_{}", "geometry.hull.{}", "patches solids"),
    **_moved("report.{}", "subjects.{}.report", "fins rudder"),
    **_moved("report.{}", "subjects.powering.report.{}", "power seakeeping seaway seaway_tank"),
    **_moved("report.hull_{}", "subjects.hull.report.{}", "flow pictures regression study tables tow view"),
    **_moved(
        "study.{}",
        f"{_TABLES} description.values",
        "schema blade_schema hull_schema manoeuvring_schema power_tables",
    ),
    **_moved("study.{}", "description.{} study.problem description.tables.search", "goals imported"),
    **_moved("study.{}", "subjects.fins.design subjects.fins.loading", "design inputs"),
    **_moved("study.{}", "subjects.fins.{}", "estimate operating scantlings"),
    **_moved("study.{}", "subjects.own.{}", "bundle commands entries outputs source"),
    **_moved("study.{}", "subjects.powering.{}", "seakeeping seaway seaway_figures seaway_tables"),
    **_moved("study.blade_{}", "subjects.rudder.{}", "curves problem twins"),
    **_moved("study.hull_{}", "subjects.hull.{}", "family power problem runs strategy tank trial"),
    **_moved("study.hull_{}", f"description.hull description.appendages {_TABLES}", "table parts"),
    **_moved(
        "study.manoeuvring_{}",
        "subjects.manoeuvring.{}",
        "assessment checks hull inputs problem steering summary",
    ),
    **_moved("study.own_{}", "subjects.own.{}", "case function"),
    "postproc.fields": "postproc.layout postproc.settings postproc.dictionary",
    "report": "api",
    "report.lines": "subjects.hull.report.lines",
    "report.manoeuvres": "subjects.manoeuvring.report",
    "report.write": "api",
    "study.blade": "subjects.rudder.assessment",
    "study.blade_file": "subjects.rudder.design",
    "study.calm_water": "ship.calm_water",
    "study.fin_power": "subjects.fins.saving",
    "study.fins": "subjects.fins.problem",
    "study.foil": "subjects.foil.sweep",
    "study.hull_file": "subjects.hull.design",
    "study.manoeuvring_file": "subjects.manoeuvring.design",
    "study.power_curves": "subjects.powering.curves",
    "study.power_tank": "description.tank",
    "study.powering": "subjects.powering.design",
    "study.seaway_schema": "description.tables.waves",
    "study.task": "subjects.registry subjects.subject",
}
_RENAMED = {
    **dict.fromkeys(("BladeFile", "DesignFile", "FinFile", "HullFile", "ManoeuvringFile"), "ShipFile"),
    **{f"Blade{name}": f"Rudder{name}" for name in ("Design", "Problem", "Result")},
    "BudgetTable": "SearchTable",
    "blade_problem": "rudder_problem",
    "load_blade": "load_rudder",
}


def forwarding(module: str, only: list[str] | None = None) -> Callable[[str], object]:
    """The ``__getattr__`` of an old module, which finds each of its names in its new home.

    A package that is still there forwards ``only`` some names.
    """

    def find(name: str) -> object:
        if name in only if only else name == "__all__" or not name.startswith("__"):
            for home in _HOMES[module.removeprefix("finwake.")].split():
                if (new := _RENAMED.get(name, name)) in (names := vars(import_module(f"finwake.{home}"))):
                    return names[new]
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return find


class _Finder(MetaPathFinder, Loader):
    """Comes last, so it is asked only for modules that have no file."""

    def find_spec(self, fullname: str, *_: object, **__: object) -> ModuleSpec | None:
        package, _dot, rest = fullname.partition(".")
        return ModuleSpec(fullname, self) if package == "finwake" and rest in _HOMES else None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = forwarding(module.__name__)


def install() -> None:
    """Let the old paths be imported."""
    sys.meta_path.append(_Finder())
