"""Install the pinned OpenFOAM, Debian 11's build of v1912, into the user's cache folder."""

import hashlib
import http.client
import io
import os
import platform
import re
import shutil
import subprocess
import tarfile
import urllib.request
from collections.abc import Callable
from pathlib import Path, PurePosixPath

from filelock import FileLock

from finwake.errors import FinwakeError, InputError
from finwake.io.folders import cache_folder

# Each package's path under a Debian mirror, and its SHA-256.
PACKAGES = {
    "pool/main/o/openfoam/libopenfoam_1912.200626-1_amd64.deb": (
        "c7091a53ac9e568a2f6677a4841265d7aa94067764f2164008ca5f7883d80606"
    ),
    "pool/main/o/openfoam/openfoam_1912.200626-1_amd64.deb": (
        "daa207cbbd4057fc571194ecfaeea4eb95807eec03f512dd2e071e139e0da785"
    ),
    "pool/main/b/boost1.74/libboost-system1.74.0_1.74.0-9_amd64.deb": (
        "fda682b943f561cfd4f1f0c1a212e27607d791a88f41c601909479b331740275"
    ),
}
_APT_HELPER = Path("/usr/lib/apt/apt-helper")
_REMEDY = (
    "Give --mirror URL (or set FINWAKE_MIRROR), the folder that holds pool/ on a Debian mirror or archive "
    "that carries Debian 11, or give --from DIR, a folder with these files:\n  " + "\n  ".join(PACKAGES)
)


def pinned_root() -> Path:
    """Where the pinned build is, once installed."""
    return cache_folder() / "openfoam-1912.200626-1"


def install_pinned(
    source: Path | None = None, mirror: str | None = None, progress: Callable[[str], None] = lambda _: None
) -> Path:
    """Check and unpack the pinned packages, replacing any earlier copy, and return the build's root.

    Parameters
    ----------
    source
        A folder that holds the packages. Without it they are downloaded.
    mirror
        A Debian mirror. By default ``FINWAKE_MIRROR``, or else those that apt is set up with.
    """
    root = pinned_root()
    _check_machine(root)
    root.parent.mkdir(parents=True, exist_ok=True)
    scratch = root.with_name(root.name + ".partial")
    with FileLock(root.with_name(root.name + ".lock")):
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir()
        try:
            packages = _read(source) if source else _download(mirror, scratch, progress)
            progress(f"Unpacking OpenFOAM into {root}")
            for package in packages:
                _unpack(package, scratch / "new")
            if root.exists():
                root.rename(scratch / "old")
            (scratch / "new").rename(root)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    return root


def _check_machine(root: Path) -> None:
    system, machine = platform.system(), platform.machine()
    if system != "Linux" or machine.lower() not in ("x86_64", "amd64"):
        raise InputError(
            f"the pinned OpenFOAM runs on amd64 Linux only, and this is {machine} {system}. Install a "
            "release of the openfoam.com line (v1912 or later), load its environment, and run `finwake "
            "doctor`"
        )
    if re.search(r"""[\s:;"'$]""", str(root)):
        raise InputError(
            f"OpenFOAM cannot run from {root}: the path holds a space or one of : ; \" ' $. "
            "Set XDG_CACHE_HOME to a folder with a plain name"
        )


def _matches(content: bytes, path: str) -> bool:
    return hashlib.sha256(content).hexdigest() == PACKAGES[path]


def _read(source: Path) -> list[bytes]:
    packages = []
    for path in PACKAGES:
        file = source / PurePosixPath(path).name
        if not file.is_file():
            raise InputError(f"{file} is missing. {_REMEDY}")
        packages.append(file.read_bytes())
        if not _matches(packages[-1], path):
            raise InputError(f"{file} does not have the SHA-256 {PACKAGES[path]}; download it again")
    return packages


def _download(mirror: str | None, scratch: Path, progress: Callable[[str], None]) -> list[bytes]:
    mirror = mirror or os.environ.get("FINWAKE_MIRROR")
    if mirror and not mirror.startswith(("http://", "https://", "file://")):
        raise InputError(f"the mirror {_shown(mirror)} must begin with http://, https:// or file://")
    failures = []
    for candidate in [mirror] if mirror else _apt_mirrors():
        progress(f"Downloading OpenFOAM (67 MB) from {_shown(candidate)}")
        try:
            return [_fetch(candidate, path, scratch, by_apt=not mirror) for path in PACKAGES]
        except (OSError, ValueError, http.client.HTTPException) as error:
            hint = " (Ubuntu's mirrors do not carry Debian's packages)" if "ubuntu" in candidate else ""
            failures.append(_shown(f"{candidate}: {error}{hint}"))
    raise FinwakeError(f"the pinned OpenFOAM could not be downloaded from {'; '.join(failures)}.\n{_REMEDY}")


def _shown(text: str) -> str:
    """The text without the user name and password that an address may hold."""
    return re.sub(r"//[^/\s]*@", "//", text)


def _apt_sources(*options: str) -> list[list[str]]:
    """Each of apt's sources as its address and its label, which apt knows only after an update."""
    if not shutil.which("apt-get"):
        return []
    command = ["apt-get", "indextargets", *options, "--format", "$(REPO_URI) $(LABEL)"]
    listing = subprocess.run(command, capture_output=True, text=True).stdout
    return [line.split(" ", 1) for line in listing.splitlines() if " " in line]


def _apt_mirrors() -> list[str]:
    labelled = [address for address, label in _apt_sources() if label == "Debian"]
    addresses = [address for address, _ in _apt_sources("--no-release-info")]
    if not labelled and any("ubuntu" in address for address in addresses):
        raise InputError(f"apt is set up with Ubuntu's mirrors, which lack the pinned OpenFOAM. {_REMEDY}")
    mirrors = labelled or [address for address in addresses if re.search(r"/debian(\.list)?/?$", address)]
    if not mirrors:
        raise InputError(f"no Debian mirror is known to download the pinned OpenFOAM from. {_REMEDY}")
    return list(dict.fromkeys(mirrors))


def _fetch(mirror: str, path: str, scratch: Path, by_apt: bool) -> bytes:
    address, file = f"{mirror.rstrip('/')}/{path}", scratch / PurePosixPath(path).name
    if by_apt and _APT_HELPER.is_file():
        # apt's own downloader knows the proxies and mirror lists that go with its sources.
        command = [str(_APT_HELPER), "download-file", address, str(file), f"SHA256:{PACKAGES[path]}"]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode:
            raise OSError(next((line[3:] for line in done.stderr.splitlines() if line[:2] == "E:"), "failed"))
        content = file.read_bytes()
    else:
        with urllib.request.urlopen(address, timeout=60) as response:
            content = response.read()
    if not _matches(content, path):
        raise OSError(f"{file.name} does not have the pinned SHA-256")
    return content


def _unpack(package: bytes, root: Path) -> None:
    """Extract a .deb: an ar archive, whose members have 60-byte headers and start on even bytes."""
    offset = len(b"!<arch>\n")
    while True:
        name, size = package[offset : offset + 16], int(package[offset + 48 : offset + 58])
        offset += 60
        if name.startswith(b"data.tar"):
            break
        offset += size + size % 2
    with tarfile.open(fileobj=io.BytesIO(package[offset : offset + size])) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # New in Python 3.11.4.
        for member in archive:
            archive.extract(member, root)
