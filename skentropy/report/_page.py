"""A report's sections, which collect tables and figures and write each as a file too."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from .._files import atomic_path, write_table
from ..studies import Study
from ._cells import Cell, Row, format_caption, format_table

_DPI = 170
_PIXELS_PER_INCH = 100  # on the page
_ROWS_SHOWN_WHOLE = 40
_ROWS_BEFORE_FOLD = 12
_STYLE = {"font.size": 9.5, "axes.titlesize": 10.5, "axes.edgecolor": "#555555"}


class Figure(NamedTuple):
    number: int
    caption: str
    png: str
    width: int
    kind: str = "figure"


class Table(NamedTuple):
    number: int
    caption: str
    file: str
    headings: list[Cell]
    rows: list[Row]
    n_shown: int
    published: bool
    kind: str = "table"


class Card(NamedTuple):
    """One headline figure."""

    title: str
    figure: str
    detail: str
    tone: str = ""


@dataclass
class Section:
    title: str
    introduction: str
    blocks: list[Figure | Table] = field(default_factory=list)


class Page:
    """What a layout fills in. Whatever cannot be drawn is added to ``left_out``."""

    def __init__(self, study: Study, folder: Path, montage: Any) -> None:
        self.study, self.folder, self.montage = study, folder, montage
        self.simulated = "simulated" in set(study.metadata.get("dataset", []))
        self.cards: list[Card] = []
        self.sections: list[Section] = []
        self.left_out = list(study.left_out)
        self.files: list[Path] = []
        self._unshown = {**study.tables, **study.published}

    def section(self, title: str, introduction: str = "") -> None:
        self.sections.append(Section(title, introduction))

    def save(self, table: pd.DataFrame, name: str, *, index: bool = True) -> None:
        """Write a CSV file, in which simulated data says so."""
        if self.simulated and "dataset" not in table:
            table = table.assign(dataset="simulated")
        write_table(table, self.folder / name, index=index)
        self.files.append(self.folder / name)

    def table(
        self,
        key: str,
        view: Callable[[pd.DataFrame], pd.DataFrame] = lambda table: table,
        remark: str = "",
        *,
        file: str | None = None,
    ) -> None:
        """Show a ``view`` of a table of the study, if it is there, and the paper's after it."""
        if key in self._unshown:
            whole, file = self._unshown.pop(key), file or f"tables/{key}.csv"
            self.save(whole, file)
            headings, rows = format_table(view(whole))
            n_shown = len(rows) if len(rows) <= _ROWS_SHOWN_WHOLE else _ROWS_BEFORE_FOLD
            caption = format_caption(f"{self.study.captions.get(key, '')} {remark}".strip())
            published = key in self.study.published
            number = self._count(Table) + 1
            self._add(Table(number, caption, file, headings, rows, n_shown, published))
        if f"published_{key}" in self._unshown:
            self.table(f"published_{key}")

    def remaining_tables(self) -> None:
        """Show the tables that the layout did not place."""
        self.section("Further tables")
        while self._unshown:
            self.table(next(iter(self._unshown)))

    @contextmanager
    def figure(
        self,
        name: str,
        what: str,
        caption: str,
        size: tuple[float, float],
        *,
        folder: str = "figures",
    ) -> Iterator[Any]:
        """A figure to draw on. If the block refuses, the page says why ``what`` is left out."""
        import matplotlib.figure
        import matplotlib.style

        image = io.BytesIO()
        with (
            matplotlib.style.context(["default", _STYLE]),
            warnings.catch_warnings(record=True) as caught,
        ):
            warnings.simplefilter("always", UserWarning)
            figure = matplotlib.figure.Figure(size, layout="constrained")
            try:
                yield figure
            except ValueError as error:
                self._note(f"Left out {what}. {error}")
                return
            if self.simulated:
                figure.supxlabel("Simulated EEG", x=0.995, ha="right", size=8, color="#777777")
            figure.savefig(image, format="png", dpi=_DPI, bbox_inches="tight")
        for warning in caught:
            if "missing from font" in str(warning.message):
                self._note(
                    "The figures' font lacks some letters of the names. The tables have all."
                )
            elif issubclass(warning.category, UserWarning):
                self._note(str(warning.message))
        path = self.folder / folder / f"{name}.png"
        with atomic_path(path) as draft:
            draft.write_bytes(image.getvalue())
        self.files.append(path)
        pixels = int.from_bytes(image.getvalue()[16:20])  # the width, in PNG's header
        encoded = base64.b64encode(image.getvalue()).decode()
        width = pixels * _PIXELS_PER_INCH // _DPI
        self._add(Figure(self._count(Figure) + 1, caption, encoded, width))

    def _note(self, text: str) -> None:
        if text not in self.left_out:
            self.left_out.append(text)

    def _add(self, block: Figure | Table) -> None:
        self.sections[-1].blocks.append(block)

    def _count(self, kind: type) -> int:
        return sum(isinstance(block, kind) for part in self.sections for block in part.blocks)


def panels(figure: Any, n_panels: int, n_columns: int) -> list[Any]:
    """So many axes in rows of ``n_columns``."""
    n_columns = min(n_panels, n_columns)
    n_rows = -(-n_panels // n_columns)
    return [figure.add_subplot(n_rows, n_columns, place + 1) for place in range(n_panels)]


def grid_size(n_panels: int, n_columns: int, side: float) -> tuple[float, float]:
    """The inches for square panels and a colour bar."""
    return side * min(n_panels, n_columns) + 1, (side + 0.4) * -(-n_panels // n_columns)
