"""A drawing as a file, with one style and the same bytes each time."""

import io
import os
import warnings
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager

from archcli.errors import Caution, InputError, printable
from archcli.files import Inputs, picture_format, replacing

try:
    import matplotlib
except ValueError as error:  # it reads the user's settings as it loads
    cause = "its matplotlibrc is not UTF-8" if isinstance(error, UnicodeError) else "MPLBACKEND is unknown"
    raise InputError(f"matplotlib cannot start: {cause}. Correct that setting, or remove it.") from None
from matplotlib.figure import Figure
from matplotlib.text import Text

from archcli.report.plots.fonts import families_for

_STYLE: dict = {
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": "medium",
    "font.size": 9,
    "grid.alpha": 0.25,
    "legend.frameon": False,
    "lines.linewidth": 1.0,
    "svg.hashsalt": "archcli",
    "text.parse_math": False,  # a dollar sign in a column's name is text
    "text.usetex": False,
}
_NO_STYLE = ("backend", "date.epoch", "interactive")  # these hold for the whole process
_UNDATED: dict[str, dict] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def _styled(families: Sequence[str] = ("sans-serif",)) -> AbstractContextManager:
    """Ours over matplotlib's defaults, whatever the user's matplotlibrc says."""
    defaults: dict = {key: value for key, value in matplotlib.rcParamsDefault.items() if key not in _NO_STYLE}
    return matplotlib.rc_context(defaults | _STYLE | {"font.family": list(families)})


def figure_of(draw: Callable[[Figure], None]) -> "_Figure":
    with _styled():
        figure = _Figure(figsize=(9, 5), dpi=120, layout="constrained")
        draw(figure)
        texts = figure.findobj(Text)
        for text in texts:  # a control character would spoil an SVG file
            text.set_text("\n".join(printable(line, " ") for line in text.get_text().split("\n")))
        figure.families, lacking = families_for("".join(text.get_text() for text in texts))
        for text in texts:
            text.set_fontfamily(figure.families)
    if lacking:
        message = f"No installed font has '{lacking}', so the picture shows boxes there."
        warnings.warn(f"{message} Install one that does, or rename the column.", Caution, stacklevel=2)
    return figure


class _Figure(Figure):
    families: list[str]

    def content(self, format: str) -> bytes:
        content = io.BytesIO()
        with _styled(self.families), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")  # said above
            self.savefig(content, format=format, metadata=_UNDATED[format])
        return content.getvalue()

    def _repr_png_(self) -> bytes:
        """For a notebook, which shows other figures only through pyplot."""
        return self.content("png")


def picture(draw: Callable[[Figure], None], format: str) -> bytes:
    return figure_of(draw).content(format)


def save_picture(draw: Callable[[Figure], None], path: str | os.PathLike, inputs: Inputs) -> None:
    format = picture_format(path)
    with replacing(path, inputs, binary=True) as file:
        file.write(picture(draw, format))
