"""Looking into figures without the cost of rendering them."""

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.text import Text

from bench.reporting.figures.style import RC


def drawn(picture):
    with matplotlib.style.context(["default", RC]):
        figure = Figure()
        picture.draw(figure)
    return figure


def texts(artist):
    return [text.get_text() for text in artist.findobj(Text) if text.get_text()]
