"""Figures as SVG whose bytes depend on nothing but the plot."""

from __future__ import annotations

import html
import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from .._core.cores import Workers
from .._core.text import number, printable
from .._declare.blocks import BLUE, GREEN, INK, ORANGE, PURPLE, RED, Figure

if TYPE_CHECKING:
    import matplotlib.figure

HALF_WIDTH = 3.25
FULL_WIDTH = 6.65

# Text is measured in a font that matplotlib ships, and set in its successor, which the report carries.
_MEASURED_IN = ["STIXGeneral", "DejaVu Sans"]
_SET_IN = "'STIX Two Text', 'STIX Two Math', serif"
_STYLE: dict[Any, Any] = {
    "font.family": _MEASURED_IN,
    "font.size": 9,
    "text.parse_math": False,
    "text.color": INK,
    "text.hinting": "no_hinting",
    "axes.edgecolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "axes.prop_cycle": f"cycler(color={[BLUE, RED, GREEN, ORANGE, PURPLE, INK]})",
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "reprokit",
}
_TAG = re.compile(r"<[^<>]+>")


@contextmanager
def _styled() -> Iterator[None]:
    """matplotlib's defaults and ours, whatever the user's matplotlibrc says."""
    import matplotlib as mpl

    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if "backend" not in key}
    with mpl.rc_context(), warnings.catch_warnings():
        dict.update(mpl.rcParams, defaults)
        mpl.rcParams.update(_STYLE)
        # Text stays text in the SVG, so the reader's fonts supply a glyph that these lack.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def size_in_points(figure: Figure) -> tuple[float, float]:
    return 72 * (FULL_WIDTH if figure.wide else HALF_WIDTH), 72 * figure.height


def warm_up() -> None:
    """Load matplotlib and its fonts, while the results are still being computed."""
    to_svg(Figure("", "", "", lambda axes: axes.tick_params(left=False, labelleft=False)))


def start_drawing(figures: Sequence[Figure], workers: Workers) -> Callable[[], dict[Figure, str]]:
    """Draw on another core, and return the function that waits for the SVGs."""
    import cloudpickle  # type: ignore[import-untyped]

    from .. import _methods

    # The worker then gets the functions that draw, and need not import the methods with their libraries.
    cloudpickle.register_pickle_by_value(_methods)
    try:
        wait = workers.start(_to_svgs, figures) if figures else list
    finally:
        cloudpickle.unregister_pickle_by_value(_methods)
    return lambda: dict(zip(figures, wait(), strict=True))


def _to_svgs(figures: Sequence[Figure]) -> list[str]:
    return [to_svg(figure) for figure in figures]


def to_svg(figure: Figure) -> str:
    """A complete SVG file, cropped to what is drawn."""
    from matplotlib.backends.backend_svg import FigureCanvasSVG, RendererSVG
    from matplotlib.figure import Figure as Canvas

    width = FULL_WIDTH if figure.wide else HALF_WIDTH
    with _styled():
        canvas = Canvas(figsize=(width, figure.height), dpi=72)
        FigureCanvasSVG(canvas)
        axes = canvas.add_axes(
            (0.55 / width, 0.45 / figure.height, 1 - 0.62 / width, 1 - 0.52 / figure.height)
        )
        _draw(figure, axes)
        _fit(canvas, axes, RendererSVG(width * 72, figure.height * 72, io.StringIO()))
        output = io.StringIO()
        canvas.savefig(output, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = output.getvalue()
    svg = _TAG.sub(_tidy, svg[svg.index("<svg") :])
    return printable(svg)


def _draw(figure: Figure, axes: Any) -> None:
    from matplotlib import ticker

    figure.draw(axes)
    # The default labels of a log axis are mathtext, which is switched off so that names stay text.
    for axis in (axes.xaxis, axes.yaxis):
        if isinstance(axis.get_major_formatter(), ticker.LogFormatterMathtext):
            axis.set_major_formatter(lambda value, _: number(value))
            axis.set_minor_formatter(ticker.NullFormatter())


def _fit(canvas: matplotlib.figure.Figure, axes: Any, renderer: Any) -> None:
    """Move the axes so that labels and legend just fit. A layout engine would draw everything twice."""
    inner, outer, page = axes.bbox, axes.get_tightbbox(renderer), canvas.bbox
    left, bottom = inner.x0 - outer.x0 + 4, inner.y0 - outer.y0 + 3
    right, top = max(outer.x1 - inner.x1, 6) + 4, max(outer.y1 - inner.y1, 2) + 3
    width, height = max(page.width - left - right, 90), max(page.height - bottom - top, 60)
    across, up = left + width + right, bottom + height + top
    canvas.set_size_inches(across / 72, up / 72)
    axes.set_position((left / across, bottom / up, width / across, height / up))


def _tidy(tag: re.Match[str]) -> str:
    text = tag[0].replace(", ".join(f"'{name}'" for name in _MEASURED_IN), _SET_IN)
    if text.startswith(("<path", "<use")):
        return re.sub(r"(?<=\.\d\d)\d+(?=[ \"\n])|\s+(?=\n)", "", text)
    return text


def inline_svg(svg: str, prefix: str, alt: str) -> str:
    """The SVG for use inside a page, where its ids must differ from those of its neighbours."""
    svg = re.sub(r"<style.*?</style>", "", svg, count=1, flags=re.DOTALL)
    svg = svg.replace(">", f"><title>{html.escape(printable(alt))}</title>", 1)
    return _TAG.sub(lambda tag: re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}-", tag[0]), svg)


def to_matplotlib(figures: Sequence[Figure]) -> matplotlib.figure.Figure:
    """One matplotlib figure with a panel for each, which pyplot shows like any other."""
    from matplotlib import pyplot as plt

    across = 1 if len(figures) == 1 or any(figure.wide for figure in figures) else 2
    down = -(-len(figures) // across)
    size = (FULL_WIDTH * 1.2, 1.3 * down * max(figure.height for figure in figures))
    with _styled():
        canvas = plt.figure(figsize=size, layout="constrained")
        for position, figure in enumerate(figures, 1):
            _draw(figure, canvas.add_subplot(down, across, position))
    return canvas
