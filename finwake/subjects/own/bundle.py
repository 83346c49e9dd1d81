"""A set of the user's files, known by their content and copied without ever being changed."""

import re
import shutil
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from hashlib import file_digest
from pathlib import Path

from finwake.errors import InputError
from finwake.io.folders import folder_kind
from finwake.study.store import STORE, digest

_RESULTS = re.compile(r"postProcessing|processors?\d.*|logs?|log\..*|.*\.log|VTK|dynamicCode")
_CLUTTER = re.compile(r"\..*|__pycache__|.*~|.*\.foam")
_TIME = re.compile(r"\d+(\.\d+)?(e[-+]?\d+)?")
_MOST_FILES = 20_000


@dataclass(frozen=True)
class Bundle:
    """Files under ``root``, with a digest of each by its relative name, and the empty ``folders``."""

    root: Path
    digests: dict[str, str]
    folders: tuple[str, ...] = ()

    @property
    def place(self) -> Path:
        """Where a study keeps its copy. Named by content, so that no later version takes its place."""
        return Path("inputs", digest(dict(self.digests)))

    def fingerprint(self) -> dict[str, object]:
        """A setting for each file, so that a study can say which has changed."""
        return {f"file {name}": found for name, found in self.digests.items()}

    def kept_in(self, study: Path) -> "Bundle":
        """The copy that `keep` makes."""
        return replace(self, root=study.resolve() / self.place)

    def keep(self, study: Path) -> None:
        """Copy the files into a study, whole or not at all."""
        target = self.kept_in(study).root
        if self._is_at(target):
            return
        draft = target.with_suffix(".part")
        shutil.rmtree(draft, ignore_errors=True)
        self.copy(draft)
        if not self._is_at(draft):
            raise InputError(f"{self.root} changed while it was being read; run the same again")
        shutil.rmtree(target, ignore_errors=True)
        draft.rename(target)

    def copy(self, target: Path) -> None:
        """Write ordinary, writable files, so that nothing done to a copy reaches the user's by a link."""
        for name in self.folders:
            (target / name).mkdir(parents=True, exist_ok=True)
        for name in self.digests:
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(self.root / name, target / name)
            (target / name).chmod((self.root / name).stat().st_mode & 0o777 | 0o600)

    def _is_at(self, folder: Path) -> bool:
        if not all((folder / name).is_dir() for name in self.folders):
            return False
        return all((folder / n).is_file() and _digest(folder / n) == d for n, d in self.digests.items())


def bundle(root: Path, names: Sequence[str]) -> Bundle:
    """These files as they are now."""
    try:
        return Bundle(root.resolve(), {name: _digest(root / name) for name in sorted(names)})
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}; check the path") from None


def case_bundle(case: Path, ignored: Collection[Path] = ()) -> Bundle:
    """An OpenFOAM case without the results of earlier runs, which a new run must not pass off as its own."""
    if not case.is_dir() or not any((case / name).exists() for name in ("system", "Allrun")):
        raise InputError(f"{case} is not an OpenFOAM case; name the folder that holds system")
    names = []
    for file in _files(case, {path.resolve() for path in ignored}, ()):
        names.append(file.relative_to(case).as_posix())
        if len(names) > _MOST_FILES:
            raise InputError(f"{case} holds over {_MOST_FILES:,} files; give the case a folder of its own")
    folders = tuple(name for name in names if (case / name).is_dir())
    return replace(bundle(case, [name for name in names if name not in folders]), folders=folders)


def _files(folder: Path, ignored: set[Path], above: tuple[Path, ...]) -> Iterator[Path]:
    if folder.resolve() in above:
        raise InputError(f"{folder} is a link to a folder that holds it; remove the link")
    entries = [entry for entry in sorted(folder.iterdir()) if not _CLUTTER.fullmatch(entry.name)]
    if not above or (folder / "system").is_dir():
        times = sorted((e for e in entries if _TIME.fullmatch(e.name)), key=lambda time: float(time.name))
        has_start = any((folder / name).is_dir() for name in ("0.orig", "0.org"))
        later = [time for time in times[0 if has_start else 1 :] if float(time.name)]
        entries = [entry for entry in entries if entry not in later and not _RESULTS.fullmatch(entry.name)]
    if above and not entries:  # A script may write into it.
        yield folder
    for entry in entries:
        if not entry.exists():
            raise InputError(f"{entry} is a link to nothing; mend or remove it")
        if entry.resolve() in ignored:
            continue
        if entry.is_file():
            yield entry
        elif entry.is_dir() and not (folder_kind(entry) or (entry / STORE).exists()):
            yield from _files(entry, ignored, (*above, folder.resolve()))


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()[:16]
