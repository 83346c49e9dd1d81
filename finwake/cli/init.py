"""finwake init"""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from finwake.cli._common import JsonOption, emit
from finwake.errors import InputError

if TYPE_CHECKING:
    from importlib.resources.abc import Traversable

_DESIGN = "design.toml"


def init(
    example: Annotated[str, typer.Argument(metavar="EXAMPLE", help="Such as twin-rudder-fin.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Made if it does not exist.")],
    as_json: JsonOption = False,
) -> None:
    """Write a commented example as DIR/design.toml, with any files that it needs.

    A whole ship: coaster. Fins: bulk-carrier-fin, twin-rudder-fin, vlcc, channel-test.
    Hulls: wigley, tanker-fullness. Steering: flap-rudder, foil-test, kvlcc2, podded-tanker.
    Power: car-carrier-in-waves. A propeller: dtmb-4119. Your own: own-case, own-function.
    """
    from importlib.resources import files

    examples = {
        entry.name.removesuffix(".toml"): entry
        for entry in files("finwake.examples").iterdir()
        if entry.name.endswith(".toml") or (entry / _DESIGN).is_file()
    }
    if example not in examples:
        raise InputError(f"there is no example {example!r}; choose from {', '.join(sorted(examples))}")
    source = examples[example]
    contents = dict(_contents(source, folder)) if source.is_dir() else {folder / _DESIGN: source.read_bytes()}
    for path in sorted({folder / path.relative_to(folder).parts[0] for path in contents}):
        if path.exists() or path.is_symlink():
            raise InputError(f"{path} exists and was left as it is; name another folder, or remove it")
    for path, content in contents.items():
        _write(path, content)
    result = {"example": example, "design": folder / _DESIGN, "files": list(contents)}
    emit(result, as_json, [("Wrote", path) for path in contents])


def _contents(source: "Traversable", target: Path) -> Iterator[tuple[Path, bytes]]:
    for entry in sorted(source.iterdir(), key=lambda entry: entry.name):
        if entry.is_file():
            yield target / entry.name, entry.read_bytes()
        elif entry.name != "__pycache__":
            yield from _contents(entry, target / entry.name)


def _write(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path.parent}: cannot be made a folder ({error.strerror}); name another") from None
    with path.open("xb") as file:
        file.write(content)
    if content.startswith(b"#!"):
        path.chmod(path.stat().st_mode | 0o111)
