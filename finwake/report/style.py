"""One look for every picture, made without pyplot so that the caller's figures are left alone."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

INK, GREY, BLUE, ORANGE, RED, STEEL = "#1d2b36", "#71808c", "#14639e", "#e08a1e", "#b8352b", "#b4c2cd"
GREEN, VIOLET = "#3f9b6d", "#8e6bb8"
_SETTINGS: Any = {
    "font.size": 9.5,
    "text.parse_math": False,  # A dollar sign in a user's name for something is just that.
    "text.usetex": False,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "legend.frameon": False,
}


@contextmanager
def canvas(height: float) -> Iterator[Figure]:
    """A figure as wide as the page and ``height`` inches high. Call `png` before leaving."""
    with matplotlib.rc_context(_SETTINGS):
        yield Figure(figsize=(9, height), layout="constrained")


def png(figure: Figure) -> bytes:
    """The figure as a PNG file's content."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=160, facecolor="white")
    return buffer.getvalue()


def label(name: str, unit: str = "") -> str:
    """``port_angle`` in ``deg`` becomes ``Port angle (deg)``."""
    words = name.replace("_", " ")
    return words[:1].upper() + words[1:] + (f" ({unit})" if unit else "")


def legend(figure: Figure) -> None:
    """One legend under all panels, naming each kind of mark once."""
    marks: dict[str, Any] = {}
    for panel in figure.axes:
        handles, names = panel.get_legend_handles_labels()
        marks.update(zip(names, handles, strict=True))
    place: Any = "outside lower center"
    figure.legend(list(marks.values()), list(marks), loc=place, ncols=len(marks))
