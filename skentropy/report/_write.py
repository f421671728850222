"""From a study to its files."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from .._checks import check_choice
from .._files import versions, write_parameters, write_text
from .._text import listing
from ..studies import Study
from . import _classifiers, _curves
from ._page import Page

_LAYOUTS = {
    "calm-distress": _classifiers.calm_distress,
    "four-quadrant": _classifiers.four_quadrant,
    "curves": _curves.complexity,
}
_MMSE = "Tonoyan, Looney, Mandic and Van Hulle (2016). International Journal of Neural Systems."
_RENYI = "Tonoyan, Chanwimalueang, Mandic and Van Hulle (2017). PLoS ONE 12(11): e0186916."
_REFERENCES = {
    "calm-distress": [
        "García-Martínez, Martínez-Rodrigo, Zangróniz, Pastor and Alcaraz (2016). Entropy."
    ],
    "four-quadrant": [
        "García-Martínez, Fernández-Caballero, Martínez-Rodrigo, Alcaraz and Novais. Evaluation of "
        "brain functional connectivity from electroencephalographic signals under different "
        "emotional states."
    ],
    "curves": [_MMSE, _RENYI],
}
_DATA_CREDITS = {"SAM 40": "The data: Ghosh et al. (2022). Data in Brief 40: 107772."}


class Context(NamedTuple):
    """What happened to the trials before the study, for the report to tell."""

    notes: Sequence[str] = ()
    parameters: Mapping[str, Any] = {}
    methods: str = ""
    montage: Any = None


def write_report(study: Study, folder: str | os.PathLike[str], *, montage: Any = None) -> Path:
    """Write a study's ``report.html``, with its tables as CSV and its figures as PNG.

    Parameters
    ----------
    study : Study
        From one of :mod:`skentropy.studies`.
    folder : path
        Made if need be. Files of the same names are replaced.
    montage : str or mne.channels.DigMontage, optional
        The positions for the scalp maps. By default, those of the 10-05 system.

    Returns
    -------
    Path
        The page, which needs none of the other files.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from skentropy.datasets import simulate_emotion_eeg
    >>> from skentropy.report import write_report
    >>> from skentropy.studies import complexity_study
    >>> study = complexity_study(simulate_emotion_eeg(1, 4, duration=5), n_imfs=4)
    >>> with TemporaryDirectory() as folder:
    ...     write_report(study, folder).name
    'report.html'
    """
    return write_study(study, Path(folder), Context(montage=montage)).folder / "report.html"


def write_study(study: Study, folder: Path, context: Context) -> Page:
    check_choice("The study's name", study.name, _LAYOUTS)
    page = Page(study, folder, context.montage)
    if study.name == "curves":
        page.save(study.features, "curves.csv", index=False)
    else:
        # A manifest may have a column called trial of its own.
        index = "position" if "trial" in study.metadata else "trial"
        table = pd.concat([study.metadata, study.features], axis=1)
        page.save(table.rename_axis(index), "features.csv")
    _LAYOUTS[study.name](page)
    page.remaining_tables()
    parameters = {**context.parameters, **study.parameters}
    write_parameters(folder / "parameters.json", parameters)
    datasets = set(study.metadata.get("dataset", []))
    text = render(
        "study.html",
        title=study.title,
        page=page,
        simulated=page.simulated,
        facts=_facts(study),
        sections=[section for section in page.sections if section.blocks],
        notes=context.notes,
        parameters={name: _in_words(value) for name, value in parameters.items()},
        preprocessing=context.methods,
        references=_REFERENCES[study.name]
        + [credit for name, credit in _DATA_CREDITS.items() if name in datasets],
    )
    write_text(folder / "report.html", text)
    page.files += [folder / "parameters.json", folder / "report.html"]
    return page


def write_overview(pages: Sequence[Page], folder: Path, title: str, introduction: str) -> Path:
    """A page with the verdicts of reports that lie in subfolders, and links to them."""
    simulated = any(page.simulated for page in pages)
    text = render(
        "overview.html", title=title, introduction=introduction, pages=pages, simulated=simulated
    )
    write_text(folder / "report.html", text)
    return folder / "report.html"


def render(template: str, **values: Any) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(versions=versions(), **values)


def _facts(study: Study) -> list[str]:
    counts = {"trial": len(study.metadata), "channel": len(study.ch_names)}
    if "subject" in study.metadata:
        counts = {"subject": study.metadata["subject"].nunique(), **counts}
    facts = [f"{count} {noun}{'s' * (count > 1)}" for noun, count in counts.items() if count]
    return [*facts, listing(study.classes)] if study.classes else facts


def _in_words(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_in_words, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
