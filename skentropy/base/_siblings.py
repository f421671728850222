"""What the worker processes of one program share, as under ``GridSearchCV(n_jobs=2)``.

Each worker has its own cache, and all need the same trials at the same time. So they pass small
results to each other through a private temporary folder, and take the trials in different orders.
"""

import atexit
import multiprocessing
import multiprocessing.util
import os
import random
import re
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import xxhash

from .._memo import memo
from .._typing import FloatArray
from ..trials import TrialSource
from ._cache import ProcessCache, TrialCache

_LARGEST_SHARED = 2**16  # bytes
_DISK_BLOCK = 4096
_GOLDEN_RATIO = (5**0.5 - 1) / 2  # its multiples spread evenly, however many are taken
_SHARED_MEMORY, _ROOM_TO_SPARE = "/dev/shm", 2**31  # as joblib chooses


def has_siblings() -> bool:
    """Whether this process is one of joblib's workers."""
    return multiprocessing.current_process().name.startswith("LokyProcess")


def own_order(sources: Sequence[TrialSource]) -> list[int]:
    """The trials' positions, in the order in which this worker should turn to them.

    Trials and workers have fixed places on a circle. So a worker computes much the same trials at
    each grid point, and has to filter and keep only those.
    """
    number = int(re.findall(r"\d+", f"0 {multiprocessing.current_process().name}")[-1])
    chance = random.Random()

    def remoteness(position: int) -> float:
        if not sources[position].in_memory:  # its fingerprint would have to be read
            return chance.random()
        place = int.from_bytes(sources[position].fingerprint()[:4]) / 2**32
        return abs((place - number * _GOLDEN_RATIO) % 1 - 0.5)

    return sorted(range(len(sources)), key=remoteness)


class _PrivateCache(TrialCache):
    def _make_folder(self) -> None:
        os.makedirs(self.folder, mode=0o700, exist_ok=True)
        super()._make_folder()


class SiblingCache(ProcessCache):
    """The process's cache, backed by the workers' folder."""

    _n_bytes_written = 0  # by this process

    def __init__(self, key: str) -> None:
        super().__init__(key)
        folder = _folder()
        self._shared = None if folder is None else _PrivateCache(folder, key)

    def load(self, fingerprint: bytes) -> tuple[FloatArray, ...] | None:
        arrays = super().load(fingerprint)
        if arrays is None and self._shared and (arrays := self._shared.load(fingerprint)):
            super().store(fingerprint, arrays)
        return arrays

    def store(self, fingerprint: bytes, arrays: tuple[FloatArray, ...]) -> None:
        super().store(fingerprint, arrays)
        size = sum(array.nbytes for array in arrays)
        if self._shared is None or size > _LARGEST_SHARED:
            return
        SiblingCache._n_bytes_written += size + _DISK_BLOCK
        # Without the folder, each worker merely computes for itself.
        with suppress(OSError):
            if SiblingCache._n_bytes_written > memo.limit:
                SiblingCache._n_bytes_written = 0
                shutil.rmtree(self._shared.folder, ignore_errors=True)
            self._shared.store(fingerprint, arrays)


@cache
def _folder() -> str | None:
    try:
        os.makedirs(folder := _folder_name(), mode=0o700, exist_ok=True)
    except OSError:
        return None
    multiprocessing.util.Finalize(None, shutil.rmtree, (folder, True), exitpriority=0)
    return folder


@atexit.register
def _clear_up_after_killed_workers() -> None:
    """joblib kills its workers after an error or Ctrl-C, so that they remove nothing."""
    if multiprocessing.parent_process() is None and not has_siblings():
        with suppress(OSError):
            shutil.rmtree(_folder_name(), ignore_errors=True)


def _folder_name() -> str:
    # Only the processes of one program have this key, so no other can guess the name.
    name = xxhash.xxh3_128_hexdigest(bytes(multiprocessing.current_process().authkey))
    return os.path.join(_quickest_place(), f"skentropy-{name}")


def _quickest_place() -> str:
    with suppress(OSError):
        has_room = shutil.disk_usage(_SHARED_MEMORY).total > _ROOM_TO_SPARE
        if has_room and os.access(_SHARED_MEMORY, os.W_OK) and "TMPDIR" not in os.environ:
            return _SHARED_MEMORY
    return tempfile.gettempdir()
