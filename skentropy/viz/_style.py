"""Colours, axes and text that all plots share."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#F0E442")
GREY = "#8A8A8A"
_MARKERS = "os^DvPX"  # one fewer than colours, so that 56 labels differ in one or the other

Limits = tuple[float, float]


def get_axes(ax: Axes | None, figsize: tuple[float, float] = (6, 4)) -> Axes:
    """The axes given, or those of a new figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=figsize, layout="constrained")[1]


def get_panels(ax: Any, n_panels: int, size: tuple[float, float], n_columns: int) -> np.ndarray:
    """One axes for each panel: those given, or a new grid with panels of this size."""
    if ax is not None:
        panels = np.ravel(np.array(ax, dtype=object))
        if len(panels) != n_panels:
            raise ValueError(
                f"ax must hold {n_panels} axes, one for each column, not {len(panels)}."
            )
        return panels
    import matplotlib.pyplot as plt

    n_columns = min(n_columns, n_panels)
    n_rows = math.ceil(n_panels / n_columns)
    figure = plt.figure(figsize=(size[0] * n_columns + 1, size[1] * n_rows), layout="constrained")
    return np.array([figure.add_subplot(n_rows, n_columns, k + 1) for k in range(n_panels)])


def ordered_labels(labels: Iterable[Any]) -> list[Any]:
    """The distinct labels that are not missing: in a categorical's order, and otherwise sorted."""
    series = labels if isinstance(labels, pd.Series) else pd.Series(labels)
    present = list(series.dropna().unique())
    if isinstance(series.dtype, pd.CategoricalDtype):
        return [label for label in series.cat.categories if label in present]
    return sorted(present, key=lambda label: (isinstance(label, str), label))


def label_colors(labels: Iterable[Any]) -> dict[Any, str]:
    """A colour for each distinct label, in the order given."""
    return dict(zip(dict.fromkeys(labels), itertools.cycle(PALETTE)))


def label_markers(labels: Iterable[Any]) -> dict[Any, str]:
    """A marker for each distinct label, so that colour is never the only cue."""
    return dict(zip(dict.fromkeys(labels), itertools.cycle(_MARKERS)))


def plain(text: Any) -> str:
    """Text that matplotlib shows as it is, and never reads as a formula."""
    return str(text).replace("$", r"\$")


def add_legend(ax: Axes, handles: Iterable[Any], labels: Iterable[Any], **options: Any) -> None:
    """A legend that also keeps labels with a leading underscore, which matplotlib would hide."""
    handles = list(handles)
    legend = ax.legend(handles, ["label"] * len(handles), **{"frameon": False, **options})
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(plain(label))


def tidy(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)


def color_scale(values: Any, vlim: Limits | None, diverging: bool) -> Limits:
    """The ends of a colour scale: those given, or the values' own, around zero if diverging."""
    if vlim is not None:
        return vlim
    finite = np.asarray(values, dtype=float)
    finite = finite[np.isfinite(finite)]
    if not finite.size:
        raise ValueError("There is nothing to draw: all values are missing.")
    low, high = float(finite.min()), float(finite.max())
    if diverging:
        high = max(-low, high)
        low = -high
    return (low, high) if low < high else (low - 0.5, high + 0.5)


def color_map(cmap: Any, diverging: bool) -> Any:
    if cmap is not None:
        return cmap
    return "RdBu_r" if diverging else "viridis"


def add_colorbar(panels: Sequence[Axes], cmap: Any, vlim: Limits, label: str | None) -> None:
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    scale = ScalarMappable(Normalize(*vlim), cmap)
    bar = panels[0].figure.colorbar(scale, ax=list(panels), shrink=0.75, fraction=0.05, pad=0.03)
    bar.outline.set_visible(False)
    bar.set_label(plain(label or ""))


def draw_on_one_scale(
    draw: Callable[..., Any],
    table: pd.DataFrame,
    panels: np.ndarray,
    vlim: Limits | None,
    diverging: bool,
    cmap: Any,
    label: str | None,
) -> None:
    """Draw each column in its panel, with one colour bar for all."""
    vlim, cmap = color_scale(table, vlim, diverging), color_map(cmap, diverging)
    for panel, (title, values) in zip(panels, table.items(), strict=True):
        draw(values, ax=panel, vlim=vlim, cmap=cmap, title=title, colorbar=False)
    add_colorbar(list(panels), cmap, vlim, label)
