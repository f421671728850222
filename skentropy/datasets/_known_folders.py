"""What the loaders of published data sets share."""

import re
from collections.abc import Collection, Iterable
from numbers import Integral
from pathlib import Path
from typing import Any

from .._text import listing, named


def matching_files(folder: Path, pattern: re.Pattern[str], subfolders: Iterable[str]) -> list[Path]:
    """The files named like ``pattern`` in the folder, or else in the first subfolder with any."""
    for place in (folder, *(folder / name for name in subfolders)):
        if place.is_dir() and (files := [f for f in place.iterdir() if pattern.fullmatch(f.name)]):
            return sorted(files)
    return []


def check_subjects(subjects: Any, present: Collection[int], folder: Path) -> set[int]:
    """The numbers of the subjects asked for; None asks for all."""
    if subjects is None:
        return set(present)
    wanted = list(subjects) if isinstance(subjects, Iterable) else [subjects]
    if not wanted or not all(isinstance(number, Integral) for number in wanted):
        raise ValueError(f"subjects must be a number or a list of numbers, not {subjects!r}.")
    if missing := [number for number in wanted if number not in present]:
        raise ValueError(
            f"{folder} has no files of {named('subject', missing)}. It has "
            f"{listing(sorted(set(present)), 40)}."
        )
    return set(wanted)
