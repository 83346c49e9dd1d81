"""Output folders. No command overwrites a folder that it did not create."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from finwake.errors import InputError

_MARKER = ".finwake"


def cache_folder() -> Path:
    """``$XDG_CACHE_HOME/finwake``, by default ``~/.cache/finwake``."""
    setting = Path(os.environ.get("XDG_CACHE_HOME", ""))
    return (setting if setting.is_absolute() else Path.home() / ".cache") / "finwake"


def folder_kind(path: Path) -> str | None:
    """The kind that a folder was claimed as, or None if finwake did not make it."""
    marker = path / _MARKER
    return marker.read_text(encoding="utf-8", errors="replace").strip() if marker.is_file() else None


def claim_folder(path: Path | str, kind: str) -> Path:
    """Make ``path`` a folder for output of one ``kind``, such as ``"study"``, and return it.

    The folder must be new, empty, or claimed before as the same kind. Nothing in it is removed.
    """
    path = Path(path)
    try:
        path.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"{path}: a file is in the way of this folder; choose another path") from None
    found = folder_kind(path)
    if found == kind:
        return path
    if found:
        raise InputError(f"{path} holds finwake's {found} output, not {kind} output; choose another folder")
    if any(entry.name != _MARKER for entry in path.iterdir()):
        raise InputError(f"{path} is not empty and finwake did not create it; choose a new or empty folder")
    (path / _MARKER).write_text(kind + "\n", encoding="utf-8")
    return path


@contextmanager
def occupy_folder(path: Path, kind: str) -> Iterator[Path]:
    """Claim a folder, and keep every other command of that kind out of it meanwhile."""
    from filelock import FileLock, Timeout

    home = claim_folder(path, kind).resolve()
    try:
        lock = FileLock(home / f"{kind}.lock").acquire(timeout=0)
    except Timeout:
        raise InputError(f"{path} is in use by another {kind}. Wait for it, or name another (-o).") from None
    with lock:
        yield home
