"""The one look that every figure has, and how a figure reaches a notebook."""

import base64
import io
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter
from matplotlib.transforms import Bbox

from healthfolio.units import number, percent

# Okabe and Ito's colours, which stay distinct under the common forms of colour blindness.
BLUE, ORANGE, GREEN, PINK = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
INK, GREY, PALE = "#222222", "#6B7280", "#D5D9DE"
WIDTH, DPI = 7.0, 150
_SIDES = ((7, 0), (-7, 0), (0, 7), (0, -7), (6, 6), (-6, 6), (6, -6), (-6, -6))

_STYLE: dict[str, Any] = {
    "font.size": 10.5,
    "text.parse_math": False,  # a dollar sign is money
    "text.color": INK,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#ECEEF0",
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
}


class Chart:
    """A matplotlib ``figure``, and ``alt`` text for those who cannot see it."""

    def __init__(self, axes: Axes, alt: str) -> None:
        assert isinstance(axes.figure, Figure)
        self.figure, self.alt = axes.figure, alt

    def __repr__(self) -> str:
        return self.alt

    def png(self) -> bytes:
        buffer = io.BytesIO()
        with styled():
            self.figure.savefig(buffer, format="png", dpi=DPI, metadata={"Software": None})
        return buffer.getvalue()

    def _repr_png_(self) -> tuple[str, dict[str, Any]]:
        return base64.b64encode(self.png()).decode(), {"alt": self.alt, "width": 700}


@contextmanager
def styled() -> Iterator[None]:
    """Apply the style, whatever the user's own settings. It also works as a decorator."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables still show such names in full
        yield


def new_figure(title: str, height: float) -> Figure:
    figure = Figure((WIDTH, height), dpi=DPI, layout="constrained")
    FigureCanvasAgg(figure)
    figure.suptitle(textwrap.fill(title, 70), x=0.012, ha="left", fontsize=11.5, fontweight="bold")
    return figure


def new_axes(title: str, height: float = 3.9) -> Axes:
    return new_figure(title, height).add_subplot()


def label_axis(axis: Axis, text: str, unit: str = "") -> None:
    """Name an axis and write its ticks briefly, as ``900k`` or ``1.5m``."""
    axis.set_label_text(f"{text} ({unit})" if unit else text)
    if axis.get_scale() == "linear":
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value, axis)))
    axis.set_minor_formatter(NullFormatter())


def _tick(value: float, axis: Axis) -> str:
    """An axis over a narrow range needs all its digits, or neighbouring ticks would read alike."""
    low, high = sorted(axis.get_view_interval())
    if axis.get_scale() == "linear" and high - low < max(abs(low), abs(high)) / 20:
        return brief(value, 12) if high - low > 1e5 else number(float(f"{value:.12g}"), exact=True)
    return brief(value, 4)


def percentages() -> FuncFormatter:
    return FuncFormatter(lambda share, _: percent(round(share, 9)))


def brief(value: float, digits: int = 3) -> str:
    for size, suffix in ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k"), (0, "")):
        if abs(value) >= size:
            return number(float(f"{value / (size or 1):.{digits}g}"), exact=True) + suffix
    return ""


def wrapped(name: Any, width: int = 38) -> str:
    """At most two lines. The middle goes first, as long names tend to differ at their ends."""
    lines = textwrap.wrap(str(name), width)
    if len(lines) > 1 and str(name).count(" / ") == 1:
        half = width // 2 - 1
        return " /\n".join(
            p if len(p) <= width else f"{p[:half]}…{p[-half:]}" for p in str(name).split(" / ")
        )
    if len(lines) > 2:
        lines = [lines[0], "… " + textwrap.wrap(" ".join(lines[1:])[::-1], width - 2)[0][::-1]]
    return "\n".join(lines)


def place_labels(
    axes: Axes, labels: list[tuple[float, float, str, str]], points: Any = (), *, fallback: bool = False
) -> None:
    """Put each (x, y, text, colour) beside its point, on the first side where it covers nothing.

    A label that is given several points takes the first with room. One with no room anywhere is left out or,
    with ``fallback``, put in a legend.
    """
    axes.figure.canvas.draw()
    taken = [Bbox([spot - 7, spot + 7]) for spot in map(axes.transData.transform, points)]
    frame = axes.get_window_extent().padded(12)
    waiting = dict.fromkeys((text, colour) for _, _, text, colour in labels)
    for x, y, text, colour in labels:
        for dx, dy in _SIDES if (text, colour) in waiting else ():
            note = axes.annotate(
                text,
                (x, y),
                xytext=(dx, dy),
                textcoords="offset points",
                color=colour,
                ha="left" if dx > 0 else "right" if dx else "center",
                va="bottom" if dy > 0 else "top" if dy else "center",
                in_layout=False,
            )
            box = note.get_window_extent()
            if not box.count_overlaps(taken) and frame.contains(*box.p0) and frame.contains(*box.p1):
                taken.append(box)
                del waiting[text, colour]
                break
            note.remove()
    if waiting and fallback:
        keys = [Line2D([], [], color=colour) for _, colour in waiting]
        axes.figure.legend(keys, [f" {text}" for text, _ in waiting], loc="outside lower center", ncols=3)
