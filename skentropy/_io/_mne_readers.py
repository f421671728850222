"""Samples through MNE, from any of its readers."""

import threading
from collections.abc import Hashable, Sequence
from itertools import pairwise
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from .._gathering import gathered_warnings
from ._readers import Reader, WholeFileReader
from ._reporting import foreign_parser

# MNE's log level is global, and opening a file changes it for a while.
_opening = threading.RLock()
_FILES_OPEN = 2
_latest: dict[Hashable, Any] = {}


class MneReader(Reader):
    """Gives MNE's values, in volts. ``arguments`` go to the function of MNE that opens the file."""

    _function, _format = "io.read_raw", "what its suffix says"
    edges: tuple[int, ...] = ()  # samples across which MNE must not be asked to read

    def __init__(
        self,
        path: Path,
        companions: Sequence[Path] = (),
        opener: tuple[str, str] | None = None,  # the function's name, and the format's
        **arguments: Hashable,
    ) -> None:
        super().__init__(path, companions)
        self._arguments = tuple(arguments.items())
        if opener:
            self._function, self._format = opener

    def opened(self, known: Any = None) -> Any:
        """MNE's object. The latest few are kept, or the ``known`` one that has just been opened."""
        key = self.path, self.stamp(), self._function, self._arguments
        with _opening:
            found = _latest.pop(key, known)
            if found is None:
                arguments = dict(self._arguments)
                found = open_listening(self._function, self._format, self.path, **arguments)[0]
            _latest[key] = found
            if len(_latest) > _FILES_OPEN:
                del _latest[next(iter(_latest))]
        return found

    def read(self, rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        raw = self.opened()
        pieces = pairwise([start, *(edge for edge in self.edges if start < edge < stop), stop])
        with foreign_parser(self._format):
            parts = [raw.get_data(list(rows), first, last) for first, last in pieces]
        return parts[0] if len(parts) == 1 else np.hstack(parts)


class FifEpochsReader(MneReader):
    """Presents the epochs end to end, and reads only those that are asked for."""

    def read(self, rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        epochs = self.opened()
        first, offset = divmod(start, len(epochs.times))
        wanted = slice(first, -(-stop // len(epochs.times)))
        with _opening, foreign_parser(self._format):  # they share one open file
            parts = epochs.get_data(item=wanted, verbose="error")
        return np.hstack(parts[:, list(rows)])[:, offset : offset + stop - start]


class EeglabEpochsReader(WholeFileReader):
    def __init__(self, path: Path, companions: Sequence[Path], n_epochs: int) -> None:
        super().__init__(path, companions)
        self._n_epochs = n_epochs

    def epochs(self) -> Any:
        # With events of our own, MNE does not trip over those that it finds.
        events = np.c_[np.arange(self._n_epochs), np.tile([0, 1], (self._n_epochs, 1))]
        return open_listening(
            "read_epochs_eeglab", "EEGLAB", self.path, events=events, event_id={"epoch": 1}
        )[0]

    def _decode(self) -> np.ndarray:
        return np.hstack(self.epochs().get_data(copy=False))


def open_listening(function: str, kind: str, path: Path, **arguments: Any) -> tuple[Any, list[str]]:
    """What a function of MNE returns, and its warnings."""
    import mne

    with (
        _opening,
        foreign_parser(kind),
        gathered_warnings() as caught,
        mne.utils.catch_logging(),
    ):
        opened = attrgetter(function)(mne)(path, verbose="warning", **arguments)
    return opened, [" ".join(str(each.warning).split()) for each in caught]
