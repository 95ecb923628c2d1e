"""A figure with its words. Of its notes, only the marks are drawn into it."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from bench.errors import BenchError
from bench.reporting.figures.style import MUTED, RC, WIDTH, leaks_unmarked, wrap
from bench.reporting.formats.table import footnotes
from bench.results import CAUTION_SYMBOL, MARKS, Result

# In inches.
_LINE_HEIGHT = 0.125
_TITLE_LINE_HEIGHT = 0.17
_MARGIN = 0.06

_LETTERS_PER_INCH = 18
_TITLE_LETTERS_SHARE = 0.68  # the title's letters are larger
_VECTOR_DPI = 100  # in a vector file, the only pixels are the smooth fields of scalp maps
# Without dates, the same results give the same bytes.
_METADATA: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}
_MARK_SYMBOLS = tuple(mark.symbol for mark in MARKS.values())
_LEAK_NOTE = f"{CAUTION_SYMBOL} Leaky: this score does not apply to new people."


@dataclass(frozen=True)
class Picture:
    """A figure that is not drawn yet.

    Attributes:
        name: The kind of figure, which starts its file's name.
        title: Drawn above it.
        subject: What it is of, drawn under the title.
        caption: How to read it; shown beside it on the page.
        draw: Fills an empty figure.
        height: Inches, without the title and the footnotes.
        notes: Any notes, marks and cautions beside those of `results`.
        note: What was left out of it, or the like.
        results: Those whose scores it shows.
    """

    name: str
    title: str
    subject: str
    caption: str
    draw: Callable[[Figure], None]
    height: float
    notes: Sequence[str] = ()
    note: str = ""
    width: float = WIDTH
    results: Sequence[Result] = ()

    @property
    def footnotes(self) -> list[str]:
        """All its notes, marks and cautions. The conclusion speaks for the confounds."""
        return list(dict.fromkeys([*footnotes(self.results, concluded=True), *self.notes]))

    @property
    def mark_notes(self) -> list[str]:
        """What the symbols in it mean."""
        notes = [note for note in self.footnotes if note.startswith(_MARK_SYMBOLS)]
        if any(map(leaks_unmarked, self.results)):
            notes.append(_LEAK_NOTE)
        return notes

    @property
    def explanations(self) -> list[str]:
        """How to read it, without the marks and cautions."""
        symbols = (*_MARK_SYMBOLS, CAUTION_SYMBOL)
        notes = [note for note in self.notes if not note.startswith(symbols)]
        return [text for text in (self.caption, *notes, self.note) if text]


class _Frame(NamedTuple):
    """The wrapped text around a picture."""

    title: str
    subject: str
    footer: str

    @property
    def title_height(self) -> float:
        return _TITLE_LINE_HEIGHT * len(self.title.splitlines())

    @property
    def height_above(self) -> float:
        height = self.title_height + _LINE_HEIGHT * len(self.subject.splitlines())
        return height + 2 * _MARGIN if height else 0.0

    @property
    def height_below(self) -> float:
        return 2 * _MARGIN + _LINE_HEIGHT * len(self.footer.splitlines())


def export(
    picture: Picture, formats: Sequence[str], dpi: int = 300, titled: bool = True
) -> dict[str, bytes]:
    """Draw a picture once, and return it as each of `pdf`, `svg` and `png` that is asked for.

    The format `outlines` is SVG whose letters are shapes, and so need no font.
    """
    figure = as_figure(picture, dpi, titled, finished=False)
    return {format: _saved(figure, format, dpi) for format in formats}


def _saved(figure: Figure, format: str, dpi: int) -> bytes:
    overrides = {}
    if format == "outlines":
        format = "svg"
        overrides["svg.fonttype"] = "path"
    if format != "png":
        dpi = _VECTOR_DPI
    buffer = io.BytesIO()
    # Ticks are made while saving, so that needs the style too.
    with matplotlib.style.context(["default", RC, overrides]):
        figure.savefig(buffer, format=format, dpi=dpi, metadata=_METADATA[format])
    return buffer.getvalue()


def as_figure(
    picture: Picture, dpi: int = 150, titled: bool = True, finished: bool = True
) -> Figure:
    """Return the Matplotlib figure. A `finished` one has its ticks, and so keeps their style."""
    # This also shuts out the user's matplotlibrc, which could hand names to TeX.
    with matplotlib.style.context(["default", RC]):
        figure, layout = _framed_figure(picture, dpi, titled)
        picture.draw(figure)
        layout.execute(figure)
        if finished:
            figure.draw_without_rendering()
    return figure


def full_height(picture: Picture) -> float:
    """Return its inches with the title and the footnotes."""
    frame = _frame(picture, titled=True)
    return picture.height + (frame.height_above + frame.height_below)


def _frame(picture: Picture, titled: bool) -> _Frame:
    n_letters = int(picture.width * _LETTERS_PER_INCH)
    mark_names = [note.partition(":")[0].removesuffix(".") for note in picture.mark_notes]
    footer = wrap(".  ".join(mark_names), n_letters)
    if not titled:
        return _Frame("", "", footer)
    title = wrap(picture.title, int(n_letters * _TITLE_LETTERS_SHARE))
    return _Frame(title, wrap(picture.subject, n_letters), footer)


def _framed_figure(
    picture: Picture, dpi: int, titled: bool
) -> tuple[Figure, ConstrainedLayoutEngine]:
    """Return a figure with its title and footnotes, and the layout of the room between them."""
    frame = _frame(picture, titled)
    height = frame.height_above + picture.height + frame.height_below
    figure = Figure((picture.width, height), dpi)  # with no engine of its own, saving draws once
    FigureCanvasAgg(figure)
    # Positions are shares of the figure's size.
    left = _MARGIN / picture.width
    margin = _MARGIN / height
    subject_top = 1 - (_MARGIN + frame.title_height) / height
    figure.text(left, 1 - margin, frame.title, va="top", size=9, weight="bold")
    figure.text(left, subject_top, frame.subject, va="top", size=7, color=MUTED)
    figure.text(left, margin, frame.footer, va="bottom", size=6.8, color=MUTED, linespacing=1.3)
    room = (0, frame.height_below / height, 1, picture.height / height)
    return figure, ConstrainedLayoutEngine(rect=room, w_pad=_MARGIN, h_pad=_MARGIN)


def figure_format(path: Path) -> str:
    """Return the format that a file's name asks for."""
    format = path.suffix.lower().lstrip(".")
    if format not in _METADATA or path.is_dir():
        raise BenchError(f"--plot {path}: name a file that ends in .png, .svg or .pdf")
    return format
