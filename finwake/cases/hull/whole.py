"""Both sides of a ship, from the mesh and the flow of its starboard half."""

from pathlib import Path

import numpy as np

from finwake.cases.hull.solved import Solved
from finwake.cases.mesh.cells import Cells
from finwake.cases.mesh.polymesh import write_connections, write_points
from finwake.cases.steady import OPEN_PATCHES, set_field

_ACROSS = np.array([1, -1, 1])
_KINDS = OPEN_PATCHES | dict.fromkeys(("side", "port", "floor", "top"), "symmetryPlane")


def mirrored(half: Cells) -> Cells:
    """The cells, followed by their images in the same order, joined where the patch ``mirror`` was."""
    count, faces, inner = len(half.volumes), np.arange(len(half.owner)), len(half.neighbour)
    seam = half.patches["mirror"]
    apart = np.ones(len(half.points), bool)
    apart[half.corners[half.starts[seam.start] : half.starts[seam.stop]]] = False
    image = np.where(apart, len(apart) + np.cumsum(apart) - 1, np.arange(len(apart)))
    sizes = np.diff(half.starts)
    backwards = np.repeat(half.starts[:-1] + half.starts[1:] - 1, sizes) - np.arange(len(half.corners))
    corners = np.r_[half.corners, image[half.corners[backwards]]]
    owner, firsts = (
        np.r_[half.owner, half.owner + count],
        np.r_[half.starts[:-1], half.starts + len(backwards)],
    )

    joined = np.r_[faces[:inner], faces[:inner] + len(faces), faces[seam]]
    neighbour = np.r_[half.neighbour, half.neighbour + count, half.owner[seam] + count]
    rising = np.lexsort((neighbour, owner[joined]))
    rims = {name: np.r_[faces[part], faces[part] + len(faces)] for name, part in half.patches.items()}
    del rims["mirror"]
    # A plane of symmetry must be one plane.
    rims["side"], rims["port"] = np.split(rims["side"], 2)
    order = np.concatenate([joined[rising], *rims.values()])
    ends = np.cumsum([len(joined), *map(len, rims.values())]).tolist()
    patches = {name: slice(start, end) for name, start, end in zip(rims, ends, ends[1:], strict=False)}

    sizes = np.diff(firsts)[order]
    starts = np.r_[0, np.cumsum(sizes)]
    corners = corners[np.repeat(firsts[order] - starts[:-1], sizes) + np.arange(starts[-1])]
    points = np.vstack([half.points, half.points[apart] * _ACROSS])
    return Cells(points, starts, corners, owner[order], neighbour[rising], patches)


def write_whole(folder: Path, cells: Cells) -> None:
    """Write the `mirrored` cells of a basin under a lid into a polyMesh folder."""
    patches = {name: (part.start, part.stop - part.start) for name, part in cells.patches.items()}
    write_connections(folder, cells.starts, cells.corners, cells.owner, cells.neighbour, patches, _KINDS)
    write_points(folder, cells.points)


def start_mirrored(case: Path, half: Solved) -> None:
    """Give the initial fields of a case on `mirrored` cells the flow of its half, on either side."""
    for path in (case / "0").iterdir():
        values = half.field(path.name)
        set_field(path, np.concatenate([values, values * _ACROSS if values.ndim > 1 else values]))
