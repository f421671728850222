"""The per-trial caches: in the process, and on disk.

On disk, an entry is one file: a checksum, then float64 numbers that give the count of arrays and,
for each, its rank, shape and values. Anything that fails its checksum counts as absent.
"""

import contextlib
import math
import os
import uuid
from typing import Any, BinaryIO

import numpy as np
import xxhash

from .._memo import memo
from .._typing import FloatArray

_FORMAT = b"skentropy cache 2"
_CHECKSUM_SIZE = 16
_ARRAY_OVERHEAD = 128  # bytes
_NUMBER = np.dtype("<f8")


class ProcessCache:
    """The results of one computation, named by ``key``, in the memory of whichever process asks."""

    def __init__(self, key: str) -> None:
        self._key = xxhash.xxh3_128_digest(key.encode())

    def load(self, fingerprint: bytes) -> tuple[FloatArray, ...] | None:
        return memo.get(self._key + fingerprint)

    def store(self, fingerprint: bytes, arrays: tuple[FloatArray, ...]) -> None:
        # A view may be of the user's own array.
        arrays = tuple(array if array.base is None else array.copy() for array in arrays)
        for array in arrays:
            array.flags.writeable = False
        memo.put(self._key + fingerprint, arrays, sum(a.nbytes + _ARRAY_OVERHEAD for a in arrays))


class TrialCache:
    """The results of one computation, named by ``key``, for any number of trials."""

    def __init__(self, memory: Any, key: str) -> None:
        folder = getattr(memory, "location", memory)  # joblib.Memory
        if not isinstance(folder, str | os.PathLike):
            raise ValueError(f"memory must be the path of a folder, or None, not {memory!r}.")
        self.folder = os.path.abspath(os.path.expanduser(folder))
        if os.path.isfile(self.folder):
            raise ValueError(f"memory={os.fspath(folder)!r} is a file. Name a folder.")
        self._entries = os.path.join(self.folder, xxhash.xxh3_128_hexdigest(_FORMAT + key.encode()))

    def load(self, fingerprint: bytes) -> tuple[FloatArray, ...] | None:
        path = os.path.join(self._entries, fingerprint.hex())
        try:
            with open(path, "rb") as file:
                checksum, body = file.read(_CHECKSUM_SIZE), file.read()
        except OSError:
            return None
        if checksum != self._checksum(fingerprint, body):
            return None
        numbers = np.frombuffer(body, _NUMBER)
        arrays, start = [], 1
        for _ in range(int(numbers[0])):
            values = start + 1 + int(numbers[start])
            shape = [int(size) for size in numbers[start + 1 : values]]
            start = values + math.prod(shape)
            arrays.append(numbers[values:start].reshape(shape))
        return tuple(arrays)

    def store(self, fingerprint: bytes, arrays: tuple[FloatArray, ...]) -> None:
        """Write an entry so that readers see all of it or none. Raises OSError if that fails."""
        parts: list[Any] = [[len(arrays)]]
        for array in arrays:
            parts += [[array.ndim, *array.shape], array.ravel()]
        body = np.concatenate(parts, dtype=_NUMBER).data
        path = os.path.join(self._entries, fingerprint.hex())
        draft = f"{path}.{uuid.uuid4().hex}.tmp"
        try:
            with self._create(draft) as file:
                file.write(self._checksum(fingerprint, body))
                file.write(body)
            os.replace(draft, path)
        except BaseException:
            with contextlib.suppress(OSError):
                os.unlink(draft)
            raise

    def _create(self, path: str) -> BinaryIO:
        try:
            return open(path, "wb")
        except FileNotFoundError:
            self._make_folder()
            return open(path, "wb")

    def _make_folder(self) -> None:
        os.makedirs(self._entries, exist_ok=True)

    def _checksum(self, fingerprint: bytes, body: Any) -> bytes:
        # With the name inside, an entry that was copied over another is damaged too.
        digest = xxhash.xxh3_128(os.path.basename(self._entries).encode() + fingerprint)
        digest.update(body)
        return digest.digest()
