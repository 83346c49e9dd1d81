"""Find an OpenFOAM build that gives right answers."""

import contextlib
import hashlib
import json
import os
import shlex
import shutil
import subprocess
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from finwake.cases import selftest
from finwake.cases.install import pinned_root
from finwake.errors import InputError
from finwake.io.folders import cache_folder

_SETTING = "FINWAKE_OPENFOAM"
_PREFIXES = ("WM_", "FOAM_")
# Left over from another installation, these would make a build read that one's settings.
_REDIRECTS = ("FOAM_CONFIG_ETC", "FOAM_CONTROLDICT", "FOAM_ETC", "WM_PROJECT_SITE")
_PACKAGED = Path("/usr/lib/openfoam")


@dataclass(frozen=True)
class OpenFoam:
    """One OpenFOAM build.

    Attributes
    ----------
    origin
        ``"pinned"`` for the build that finwake installs, ``"user"`` for any other.
    programs
        The folder of its executables.
    variables, parallel_variables
        What it needs in its environment, and what is added to that under MPI.
    checks, faults
        Each self-test's outcome by name, and what is wrong in plain words.
    """

    origin: str
    programs: Path
    variables: dict[str, str] = field(hash=False, repr=False)
    parallel_variables: dict[str, str] = field(default_factory=dict, hash=False, repr=False)
    version: str = "unknown"
    checks: dict[str, bool] = field(default_factory=dict, hash=False)
    faults: tuple[str, ...] = ()

    @property
    def sound(self) -> bool:
        """Whether it has passed every self-test."""
        return bool(self.checks) and all(self.checks.values())

    def environment(self, parallel: bool = False) -> dict[str, str]:
        """The whole environment for one of its processes."""
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(_PREFIXES)}
        path = f"{self.programs}:{os.environ.get('PATH') or os.defpath}"
        return {**inherited, **self._settings(parallel), "PATH": path}

    def shell_exports(self, parallel: bool = False) -> str:
        """Lines of POSIX shell that select this build."""
        lines = [
            f"unset {' '.join(_REDIRECTS)}",
            f'export PATH={shlex.quote(str(self.programs))}:"$PATH"',
            *(f"export {name}={shlex.quote(value)}" for name, value in self._settings(parallel).items()),
        ]
        return "\n".join(lines) + "\n"

    def _settings(self, parallel: bool) -> dict[str, str]:
        if not parallel:
            return self.variables
        # Open MPI refuses root, which is the only user of most containers.
        root = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
        return {**self.variables, **self.parallel_variables, **root}


def find_openfoam() -> OpenFoam:
    """A sound build: the user's own if it passes the self-tests, or else the pinned one.

    The environment variable ``FINWAKE_OPENFOAM`` restricts the choice to ``pinned``, to ``user``, or to
    the installation in the folder that it names. That build too must pass.

    Raises
    ------
    InputError
        If there is none, saying what is wrong with each build found.
    """
    return first_sound(tested(build) for build in candidates())


def first_sound(builds: Iterable[OpenFoam]) -> OpenFoam:
    """The first sound one of these tested builds; an InputError if there is none."""
    refused = []
    for build in builds:
        if build.sound:
            return build
        refused.append(describe_fault(build))
    setting = os.environ.get(_SETTING)
    unset = f"unset {_SETTING} (now {setting!r}) and " if setting and setting != "pinned" else ""
    raise InputError(
        f"{'; '.join(refused) or 'OpenFOAM was not found'}. To get a sound build, {unset}"
        "run `finwake doctor --install` (a 67 MB download, no root needed)"
    )


def describe_fault(build: OpenFoam) -> str:
    """Why a build is refused."""
    return f"OpenFOAM ({build.version}) in {build.programs} is refused: {'; '.join(build.faults)}"


def candidates() -> Iterator[OpenFoam]:
    """The builds on this machine that the setting allows, untested, in order of preference."""
    setting = os.environ.get(_SETTING, "")
    if setting not in ("", "user", "pinned"):
        yield _in_folder(Path(setting).expanduser().absolute())
        return
    if setting != "pinned":
        if loaded := _from_environment(os.environ):
            yield loaded
        else:
            for script in sorted(_PACKAGED.glob("openfoam*/etc/bashrc"), reverse=True):
                if packaged := _from_script(script):
                    yield packaged
    if setting != "user" and (pinned := pinned_build()):
        yield pinned


def pinned_build() -> OpenFoam | None:
    """The pinned build, untested, if it is installed."""
    return _unpacked(pinned_root(), "pinned") if pinned_root().is_dir() else None


def tested(build: OpenFoam, fresh: bool = False) -> OpenFoam:
    """The build with its self-test verdict, remembered until its files change or ``fresh`` is set."""
    record = cache_folder() / "selftests" / f"{_identity(build)}.json"
    verdict = None
    if not fresh:
        with contextlib.suppress(OSError, ValueError, TypeError):
            verdict = selftest.Verdict(**json.loads(record.read_text()))
    if verdict is None:
        verdict = selftest.self_test(build.environment())
        # A cache that is read-only or half-written only costs another self-test.
        with contextlib.suppress(OSError):
            record.parent.mkdir(parents=True, exist_ok=True)
            record.write_text(json.dumps(asdict(verdict)))
    return replace(build, version=verdict.version, checks=verdict.checks, faults=tuple(verdict.faults))


def _identity(build: OpenFoam) -> str:
    """A digest of all that a verdict depends on: settings, programs, libraries and the self-test itself."""
    folders = [
        *filter(None, build.variables.get("LD_LIBRARY_PATH", "").split(":")),
        str(build.programs.parent / "lib"),
    ]
    libraries = ("libOpenFOAM.so", "libfiniteVolume.so", "libforces.so", "libPstream.so")
    files = [
        *(build.programs / name for name in ("blockMesh", "potentialFoam", "simpleFoam")),
        *(Path(folder, name) for folder in folders for name in libraries),
        Path(selftest.__file__),
    ]
    stamps = [
        (str(file), file.stat().st_size, file.stat().st_ctime_ns)
        for file in files
        if os.access(file, os.R_OK)
    ]
    return hashlib.sha256(json.dumps([build.variables, stamps], sort_keys=True).encode()).hexdigest()[:24]


def _in_folder(folder: Path) -> OpenFoam:
    if (folder / "usr" / "bin" / "blockMesh").is_file():
        return _unpacked(folder, "user")
    if (folder / "etc" / "bashrc").is_file() and (build := _from_script(folder / "etc" / "bashrc")):
        return build
    raise InputError(
        f"{_SETTING}: there is no OpenFOAM in {folder}. Set it to pinned, to user, or to the folder that "
        "holds an installation's etc/bashrc; or unset it and run `finwake doctor --install`"
    )


def _unpacked(root: Path, origin: str) -> OpenFoam:
    """Debian's packages, unpacked under ``root``."""
    lib = root / "usr" / "lib"
    common = f"{lib}:{lib / 'dummy'}:{lib / 'x86_64-linux-gnu'}"
    return OpenFoam(
        origin,
        root / "usr" / "bin",
        {"WM_PROJECT_DIR": str(root / "usr/share/openfoam"), "LD_LIBRARY_PATH": f"{lib / 'dummy'}:{common}"},
        {"LD_LIBRARY_PATH": f"{lib / 'openmpi-system'}:{common}"},
    )


def _from_environment(environment: Mapping[str, str]) -> OpenFoam | None:
    program = shutil.which("blockMesh", path=environment.get("PATH", ""))
    if program is None:
        return None
    programs = Path(program).absolute().parent
    variables = {
        name: value
        for name, value in sorted(environment.items())
        if name.isidentifier() and name.startswith((*_PREFIXES, "LD_LIBRARY_PATH", "MPI_", "OPAL_PREFIX"))
    }
    # Debian's and Ubuntu's packages are on the path without the one variable that they need.
    if (share := programs.resolve().parent / "share" / "openfoam").is_dir():
        variables.setdefault("WM_PROJECT_DIR", str(share))
    return OpenFoam("user", programs, variables)


def _from_script(script: Path) -> OpenFoam | None:
    """The build that sourcing an installation's etc/bashrc selects."""
    clean = {"PATH": os.defpath, "HOME": str(Path.home()), "USER": os.environ.get("USER", "user")}
    # The script takes any arguments as settings, so it is given none.
    command = ["bash", "-c", 'script=$1; shift; source "$script" >/dev/null; env -0', "bash", str(script)]
    try:
        listing = subprocess.run(
            command, env=clean, stdin=subprocess.DEVNULL, capture_output=True, timeout=60
        )
    except (OSError, subprocess.TimeoutExpired):
        return None
    entries = os.fsdecode(listing.stdout).split("\0")
    build = _from_environment(dict(entry.split("=", 1) for entry in entries if "=" in entry))
    return build if build and str(build.programs) not in os.defpath.split(":") else None
