"""The sections that the report of any study has, and the files beside it."""

import warnings
from collections.abc import Callable

from finwake.errors import FinwakeError
from finwake.report import search
from finwake.report.diagnostics import diagnostics
from finwake.report.interval import doubt_sections
from finwake.report.page import Section
from finwake.report.pareto import pareto
from finwake.study.result import Study

#: Beside the page, by their keys in the JSON of `finwake report`. All but the first are the winner's shape.
FILES = {"runs": "runs.csv", "step": "best.step", "stl": "best.stl", "offsets": "best-offsets.csv"}


def plain_sections(study: Study) -> list[Section]:
    """The whole report of a study whose subject adds nothing."""
    return [search.answer(study), *doubt_sections(study), *search_sections(study), search.runs(study)]


def search_sections(study: Study, legal: search.Legal | None = None) -> list[Section]:
    """How the search went and what its surrogate learned, once it has a winner."""
    if (best := study.best) is None:
        return []
    sections = [pareto(study, study.second)] if study.second and study.front else []
    if not study.cheap_only:
        sections.append(search.history(study))
    if any(variable.upper > variable.lower for variable in study.variables):
        sections.append(attempt("Responses", lambda: search.responses(study, best, legal)))
    return [*sections, attempt("Diagnostics", lambda: diagnostics(study))]


def attempt(title: str, make: Callable[[], Section]) -> Section:
    """A section, or else why it cannot be made, on the page and in a warning."""
    try:
        return make()
    except FinwakeError as error:
        warnings.warn(f"the report has no {title.lower()}: {error}", stacklevel=2)
        return Section(title, alerts=[f"Not shown: {error}."])
