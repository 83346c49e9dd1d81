"""3-D pictures: by VTK where there is off-screen OpenGL, or else more plainly by matplotlib."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize, to_rgb
from numpy.typing import NDArray

from finwake.errors import FinwakeError
from finwake.geometry.section import Array
from finwake.geometry.solids import PARTS, SingleSolids, Solids
from finwake.io.isolated import call_isolated
from finwake.postproc import fields, layout
from finwake.postproc.pressure import read_walls
from finwake.report.style import ORANGE, STEEL, canvas, png

_PIXELS = (1000, 800)
_BRONZE = "#c9a24b"


@dataclass(frozen=True, eq=False)
class _View:
    """Triangles with one colour each, in parallel projection from the direction ``eye``."""

    title: str
    eye: tuple[float, float, float]
    points: Array
    triangles: NDArray[np.int64]
    colours: Array
    frame: Array  # The points that must be in the picture.

    @property
    def axes(self) -> Array:
        """Rows: to the right, up, and towards the eye. From straight above, forward is up."""
        towards = np.array(self.eye) / np.linalg.norm(self.eye)
        right = np.cross((0, 0, 1) if abs(towards[2]) < 0.999 else (-1, 0, 0), towards)
        right /= np.linalg.norm(right)
        return np.array([right, np.cross(towards, right), towards])

    @property
    def window(self) -> tuple[Array, float]:
        """The picture's centre on those axes, and its half height."""
        flat = self.frame @ self.axes.T
        width, height, _ = np.ptp(flat, axis=0)
        return (flat.min(axis=0) + flat.max(axis=0)) / 2, 0.53 * max(height, width * _PIXELS[1] / _PIXELS[0])


def _view(
    title: str,
    eye: tuple[float, float, float],
    solids: Solids,
    colours: Array,
    shown: NDArray[np.bool_] | slice = slice(None),
    propeller: Solids | None = None,
) -> _View:
    """Of those triangles that are ``shown``, and of any propeller."""
    points, triangles, colours = solids.points, solids.triangles[shown], colours[shown]
    if propeller:
        triangles = np.vstack([triangles, propeller.triangles + len(points)])
        points = np.vstack([points, propeller.points])
        colours = np.vstack([colours, np.tile(to_rgb(_BRONZE), (len(propeller.triangles), 1))])
    return _View(title, eye, points, triangles, colours, points[np.unique(triangles)])


def propeller_picture(solids: Solids) -> bytes:
    """Four views of a propeller, as a PNG."""
    colours = np.tile(to_rgb(_BRONZE), (len(solids.triangles), 1))
    eyes = {
        "From astern (port on the left)": (1, 0, 0),
        "From port (flow from the left)": (0, -1, 0),
        "From astern, to port and above": (1, -0.8, 0.45),
        "From above (forward is up)": (0, 0, 1),
    }
    with canvas(7.4) as figure:
        _draw(figure.subplots(2, 2).ravel(), [_view(*each, solids, colours) for each in eyes.items()])
        return png(figure)


def rudder_picture(solids: Solids, parted: bool, propeller: Solids | None = None) -> bytes:
    """Two views of one rudder, with its flap picked out if a gap parts the two, as a PNG."""
    colours = np.where(parted & (solids.parts == 1)[:, None], to_rgb(ORANGE), to_rgb(STEEL))
    views = [
        _view(title, eye, solids, colours, propeller=propeller)
        for title, eye in (("From port and above", (0.3, -1, 0.5)), ("From above (forward is up)", (0, 0, 1)))
    ]
    with canvas(3.8) as figure:
        _draw(figure.subplots(1, 2).ravel(), views)
        return png(figure)


def geometry_picture(solids: Solids, propeller: Solids | None = None) -> bytes:
    """Four views of the rudders, with their fins picked out, as a PNG."""
    colours = np.where((solids.parts >= 2)[:, None], to_rgb(ORANGE), to_rgb(STEEL))
    everything, starboard = np.ones(len(colours), bool), solids.parts % 2 == 1
    single = isinstance(solids, SingleSolids)
    # From ahead, a propeller would hide the fins.
    oblique = (
        f"From {'astern' if propeller else 'ahead'}, to port and above",
        (1 if propeller else -1, -1.0 if single else -0.42, 0.45),
    )
    views = [
        _view(title, eye, solids, colours, shown, propeller)
        for title, eye, shown in (
            (*oblique, everything),
            ("From astern (port on the left)", (1, 0, 0), everything),
            ("From above (forward is up)", (0, 0, 1), everything),
            (
                f"{'From' if single else 'Starboard rudder from'} port (flow from the left)",
                (0, -1, 0),
                starboard | single,
            ),
        )
    ]
    with canvas(7.4) as figure:
        _draw(figure.subplots(2, 2).ravel(), views)
        return png(figure)


def pressure_picture(case: Path, density: float, single: bool = False) -> bytes:
    """The pressure on each fin and the face that it stands on at a case's last time, as a PNG."""
    points, triangles, parts, pressure = _read_walls(case)
    pressure = pressure * density / 1000
    limit = float(np.percentile(np.abs(pressure), 98)) or 1.0
    scale = ScalarMappable(Normalize(-limit, limit), colormaps["RdBu_r"])
    colours, views = scale.to_rgba(pressure)[:, :3], []
    for level, height in (("above", 0.9), ("below", -0.9)):
        for index, (side, inboard) in enumerate((("Port", 1 - 2 * single), ("Starboard", 2 * single - 1))):
            shown, fin = (parts % 2 == index) | single, points[triangles[parts == 2 + index].ravel()]
            rudder = points[triangles[parts == index].ravel()]
            frame = np.vstack([fin, rudder[np.abs(rudder[:, 2]) < 0.3 * np.ptp(rudder[:, 2])]])
            title = f"{side} fin from {level} (flow from the {'right' if inboard > 0 else 'left'})"
            views.append(
                _View(title, (-0.45, inboard, height), points, triangles[shown], colours[shown], frame)
            )
    with canvas(6.8) as figure:
        panels = figure.subplots(2, 2).ravel()
        _draw(panels, views, shading=0.08)  # More would falsify the colours.
        figure.colorbar(scale, ax=list(panels), shrink=0.6, extend="both", label="Pressure (kPa)")
        return png(figure)


def _read_walls(case: Path) -> tuple[Array, NDArray[np.int64], NDArray[np.int64], Array]:
    if not case.is_dir() or not layout.meshed_roots(case):
        raise FinwakeError(f"the case {case.name} is no longer in the study folder")
    opened = layout.open_case(case)
    time = max(opened.times_with("p"), default=0)
    if not set(PARTS) <= set(opened.patch_types) or time <= 0:
        raise FinwakeError(f"the case {case.name} holds no solution on the rudders and fins")
    walls, _ = fields.read_apart(case, read_walls, opened, time, PARTS, "p")
    return walls.points, walls.triangles, walls.patch, walls.values["p"]


def _draw(panels: Sequence[Axes], views: list[_View], shading: float = 0.6) -> None:
    try:
        images = call_isolated("VTK", _render, views, shading, timeout=180)
    except FinwakeError as error:
        warnings.warn(
            f"the 3-D pictures are drawn more plainly, as {error}. For off-screen OpenGL on Debian or "
            "Ubuntu, install libosmesa6",
            stacklevel=2,
        )
        images = []
    for index, (panel, view) in enumerate(zip(panels, views, strict=True)):
        if images:
            panel.imshow(images[index])
        else:
            _paint(panel, view, shading)
        panel.set_title(view.title)
        panel.set_axis_off()


def _render(views: list[_View], shading: float) -> list[NDArray[np.uint8]]:
    import pyvista

    plotter: Any = pyvista.Plotter(off_screen=True, window_size=list(_PIXELS), lighting="light kit")
    plotter.set_background("white")
    plotter.enable_parallel_projection()
    images = []
    for view in views:
        surface = pyvista.PolyData.from_regular_faces(view.points, view.triangles.tolist())
        surface.cell_data["colour"] = (255 * view.colours).astype(np.uint8)
        look = {
            "smooth_shading": True,
            "split_sharp_edges": True,
            "ambient": 1 - shading,
            "diffuse": 1.1 * shading,
        }
        plotter.add_mesh(surface, name="surface", scalars="colour", rgb=True, **look)
        edges = surface.extract_feature_edges(35, non_manifold_edges=False, manifold_edges=False)
        (centre, half_height), axes = view.window, view.axes
        edges.points += 0.006 * half_height * axes[2]  # Or the surface would half hide them.
        plotter.add_mesh(edges, name="edges", color="#2b3842", line_width=2, lighting=False)
        plotter.camera_position = [centre @ axes + 20 * half_height * axes[2], centre @ axes, axes[1]]
        plotter.camera.parallel_scale = half_height
        plotter.reset_camera_clipping_range()
        plotter.render()
        images.append(np.array(plotter.screenshot(return_img=True)))
    if any(np.ptp(image) == 0 for image in images):
        raise FinwakeError("VTK drew nothing")
    return images


def _paint(panel: Axes, view: _View, shading: float) -> None:
    """Paint the triangles from the back to the front."""
    corners = (view.points @ view.axes.T)[view.triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    light = np.abs(normals @ (-0.3, 0.4, 0.866)) / np.maximum(np.linalg.norm(normals, axis=1), 1e-30)
    order = np.argsort(corners[..., 2].mean(axis=1))
    colours = np.clip(view.colours * (1 - shading + shading * light)[:, None], 0, 1)[order]
    panel.add_collection(PolyCollection(list(corners[order, :, :2]), color=colours, linewidths=0.2))
    (x, y, _), half_height = view.window
    half_width = half_height * _PIXELS[0] / _PIXELS[1]
    panel.set(xlim=(x - half_width, x + half_width), ylim=(y - half_height, y + half_height), aspect="equal")
