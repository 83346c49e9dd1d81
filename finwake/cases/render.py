"""Fill in the case templates."""

from collections.abc import Container
from functools import cache
from pathlib import Path

import jinja2

from finwake.geometry.section import Array


def field_list(values: Array) -> str:
    """Scalars or vectors as the value of a field."""
    kind, row = ("scalar", "%.7g\n") if values.ndim == 1 else ("vector", "(%.7g %.7g %.7g)\n")
    return f"nonuniform List<{kind}>\n{len(values)}\n(\n{row * len(values) % tuple(values.ravel().tolist())})"


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("finwake"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["field_list"] = field_list
    return environment


def render(templates: str, folder: Path, only: Container[str] | None = None, /, **values: object) -> None:
    """Write every template of the folder ``templates`` into ``folder``, or ``only`` those named.

    Only numbers and finwake's own names may be passed: OpenFOAM would run a user's text as directives.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for name in _environment().list_templates(filter_func=lambda name: name.rpartition("/")[0] == templates):
        if (file := name.rpartition("/")[2]) in (only or [file]):
            (folder / file).write_text(_environment().get_template(name).render(values))
