"""Time the reading of a hull of a million triangles and of a tenth as many, beside trimesh's load and repair.

Each reading has a process of its own, whose peak memory is given.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from finwake.geometry.hull.hydrostatics import hydrostatics
from finwake.geometry.hull.imported import read_hull
from finwake.geometry.hull.offset_surface import net_triangles
from validation.sections import table, verdict


def write(path: Path, count: int) -> None:
    """Both sides of a Wigley hull with no deck, as binary STL."""
    rows = round((count / 16) ** 0.5)
    x, z = np.meshgrid(np.linspace(-1, 1, 4 * rows + 1), np.linspace(0, 10, rows + 1), indexing="ij")
    side = net_triangles(np.stack([50 * x, 5 * (1 - x**2) * (1 - (z.clip(0, 6.25) / 6.25 - 1) ** 2), z], -1))
    facets = np.zeros(2 * len(side), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    facets["corners"] = np.vstack([side, side[:, ::-1] * (1, -1, 1)])
    path.write_bytes(bytes(80) + len(facets).to_bytes(4, "little") + facets.tobytes())


def read_once(reader: str, path: str) -> None:
    if reader == "trimesh":
        import trimesh
    began, volume = time.perf_counter(), None
    if reader == "trimesh":
        mesh = trimesh.load_mesh(path)
        mesh.fix_normals()
        mesh.fill_holes()
    else:
        volume = hydrostatics(read_hull(path, draught=6.25, say=lambda _: None)).volume
    print(
        json.dumps(
            [time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3, volume]
        )
    )


def main() -> None:
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        for count in (100_000, 1_000_000):
            write(path := Path(folder, "hull.stl"), count)
            for reader in ("finwake", "trimesh"):
                command = [sys.executable, "-m", __spec__.name, reader, str(path)]
                found[reader, count] = json.loads(subprocess.check_output(command))
    rows = [
        [reader, f"{count:,}", f"{seconds:.1f}", f"{memory:.0f}", f"{volume:.1f}" if volume else ""]
        for (reader, count), (seconds, memory, volume) in found.items()
    ]
    print(table(["Reader", "Triangles", "Seconds", "Peak memory (MB)", "Volume (m3), of 2777.8"], rows))
    (seconds, memory, _), tenth = found["finwake", 1_000_000], found["finwake", 100_000][0]
    print(f"\nUnder 20 s and 2 GB: {verdict(seconds < 20 and memory < 2000)}.")
    print(
        f"Ten times the triangles take {seconds / tenth:.1f} times as long: {verdict(seconds < 15 * tenth)}."
    )


if __name__ == "__main__":
    read_once(*sys.argv[1:]) if sys.argv[1:] else main()
