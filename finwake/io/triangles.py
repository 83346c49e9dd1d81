"""Triangles from STL, OBJ and GDF files.

meshio and VTK read a binary STL that was cut short, or one whose header begins with "solid", without a
word or wrongly, and take neither gzip nor OBJ's relative indices alike.
"""

import gzip
import io
import re
import zlib
from pathlib import Path

import manifold3d
import numpy as np
from numpy.typing import NDArray

from finwake.errors import InputError
from finwake.io.text import decode, read_bytes

MEGABYTES = 500
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])


def kind_of_file(path: Path) -> str:
    """The extension in small letters, without its dot or a last ``.gz``."""
    return Path(path.name.lower().removesuffix(".gz")).suffix[1:]


def unpacked(path: Path) -> bytes:
    """A file's content, unpacked if it is gzip."""
    raw = read_bytes(path, MEGABYTES)
    if not raw.startswith(b"\x1f\x8b"):
        return raw
    try:
        raw = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(MEGABYTES * 1_000_000 + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{path}: a damaged gzip file; copy or pack it again") from None
    if len(raw) > MEGABYTES * 1_000_000:
        raise InputError(f"{path}: over {MEGABYTES} MB unpacked; export it with fewer triangles")
    return raw


def read_triangles(path: Path) -> NDArray[np.float64]:
    """The three corners of each triangle, as the file has them."""
    raw = unpacked(path)
    corners = _obj(decode(raw, path)[0], path) if kind_of_file(path) == "obj" else _stl(raw, path)
    if not len(corners):
        raise InputError(f"{path}: holds no triangles; export the hull again as a mesh")
    if not (sound := np.isfinite(corners).all(axis=(1, 2))).all():
        raise InputError(f"{path}: triangle {sound.argmin() + 1} has no finite place; export the hull again")
    return corners


def _stl(raw: bytes, path: Path) -> NDArray[np.float64]:
    count = int.from_bytes(raw[80:84], "little")
    if count and 0 <= len(raw) - 84 - count * _FACET.itemsize < _FACET.itemsize:
        return np.frombuffer(raw, _FACET, count, 84)["corners"].astype(float)
    broken = InputError(f"{path}: not a whole STL file; it may be cut short, so copy or export it again")
    try:
        text = decode(raw, path)[0].lower()
        rows = re.findall(r"^\s*vertex\s+(\S+\s+\S+\s+\S+)", text, re.MULTILINE)
        corners = np.array(" ".join(rows).replace(",", ".").split(), dtype=float).reshape(-1, 3, 3)
    except ValueError:
        raise broken from None
    if "endsolid" not in text[text.rfind("vertex") + 1 :].replace(" ", ""):
        raise broken
    return corners


def _obj(text: str, path: Path) -> NDArray[np.float64]:
    points: list[tuple[float, float, float]] = []
    by_size: dict[int, list[list[int]]] = {}
    lines: dict[int, list[int]] = {}
    for number, line in enumerate(text.replace("\\\n", " ").split("\n"), 1):
        word, *rest = line.partition("#")[0].split() or [""]
        try:
            if word == "v":
                x, y, z = (float(cell.replace(",", ".")) for cell in rest[:3])
                points.append((x, y, z))
            elif word == "f":
                face = [int(cell.partition("/")[0]) for cell in rest]
                if len(face) < 3 or not all(0 < abs(index) <= len(points) for index in face):
                    raise ValueError
                face = [index - 1 if index > 0 else index + len(points) for index in face]
                by_size.setdefault(len(face), []).append(face)
                lines.setdefault(len(face), []).append(number)
        except ValueError:
            raise InputError(
                f"{path}, line {number}: not a point, or a face of the points above it; export the hull again"
            ) from None
    if not by_size:
        return np.empty((0, 3, 3))
    corners = np.vstack([_split(np.array(points)[faces]) for faces in by_size.values()])
    order = np.concatenate([np.repeat(found, size - 2) for size, found in lines.items()])
    return corners[np.argsort(order, kind="stable")]


def triangulated(loop: NDArray[np.float64]) -> NDArray[np.int64]:
    """The triangles, as places in it, that fill a roughly flat loop of points and turn the same way."""
    arms = loop - loop.mean(axis=0)
    plane = np.linalg.eigh(arms.T @ arms)[1][:, 1:]
    x, y = (arms @ plane).T
    sense = 1 if x @ np.roll(y, -1) >= y @ np.roll(x, -1) else -1
    return np.array(manifold3d.triangulate([np.column_stack([x, sense * y])]), dtype=np.int64).reshape(-1, 3)


def _split(polygons: NDArray[np.float64]) -> NDArray[np.float64]:
    """The triangles of polygons that all have as many corners: a fan, unless that would fold over."""
    size = polygons.shape[1]
    fans = polygons[:, [(0, k, k + 1) for k in range(1, size - 1)]]
    facing = np.cross(fans[:, :, 1] - fans[:, :, 0], fans[:, :, 2] - fans[:, :, 0])
    for index in np.flatnonzero((np.einsum("ijk,ik->ij", facing, facing.sum(axis=1)) < 0).any(axis=1)):
        fans[index] = polygons[index][triangulated(polygons[index])]
    return fans.reshape(-1, 3, 3)


def read_panels(path: Path) -> tuple[NDArray[np.float64], str | None]:
    """The triangles of a low-order GDF file of WAMIT's, mirrored as it says, and the unit of its gravity."""
    lines = decode(unpacked(path), path)[0].lower().replace(",", " ").splitlines()
    try:
        gravity, mirrors = float(lines[1].split()[1]), [int(word) for word in lines[2].split()[:2]]
        count, words = int(lines[3].split()[0]), " ".join(lines[4:]).replace("d", "e").split()
        corners = _split(np.array(words, dtype=float).reshape(count, 4, 3))
    except (ValueError, IndexError):
        raise InputError(
            f"{path}: not a whole low-order GDF file, with a title, ULEN and GRAV, ISX and ISY, a count, "
            "and four "
            "corners for each panel; export it again, or as STL"
        ) from None
    if not count or not np.isfinite(corners).all():
        raise InputError(f"{path}: holds no panels, or one with no finite place; export the hull again")
    for axis in np.flatnonzero(np.array(mirrors) == 1):
        corners = np.vstack([corners, corners * (1 - 2 * np.eye(3)[axis])])
    return corners, "m" if 9.7 < gravity < 10.1 else "ft" if 32 < gravity < 32.3 else None
