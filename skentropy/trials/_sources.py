"""Where the samples of one trial come from: memory, a file, or a step not yet applied."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xxhash
from numpy.typing import NDArray

from .._arrays import describe_nonfinite, first_nonfinite
from .._memo import memo
from .._typing import FloatArray
from ._damage import Damage, Signal
from ._detection import Scrutiny, detect_damage
from ._operations import apply, crop
from ._provenance import Provenance

# The consumer that makes an array of all trials, which cross-validation has it do for each fold.
EVERY_FOLD = "array"


class NonFiniteSample(ValueError):
    """NaN or inf in a trial. :class:`Place` turns it into a message."""

    def __init__(self, what: str, index: tuple[int, ...]) -> None:
        super().__init__(what, index)
        self.what, self.index = what, index


class Place(NamedTuple):
    """What a message needs to say where a sample is."""

    trial: str
    ch_names: Sequence[str] | None

    @contextmanager
    def naming(self) -> Iterator[None]:
        """Reword a complaint about NaN or inf so that it says where."""
        try:
            yield
        except NonFiniteSample as found:
            channel, sample = found.index[-2:]
            raise ValueError(
                f"The input contains {found.what} in trial {self.trial}, channel "
                f"{self.ch_names[channel] if self.ch_names else channel}, at sample {sample}. "
                "Repair it, or leave that trial or channel out."
            ) from None


class TrialSource(ABC):
    """One trial, whose shape is known before its samples are read.

    A reader of files sets ``shape``, ``origin``, ``provenance`` and ``marked``, and writes
    :meth:`read`. It must pickle without its samples, so that other processes read for themselves,
    and be safe to read from threads.
    """

    shape: tuple[int, ...]
    origin: str | None = None  # for messages, such as the file's name
    given_names: Sequence[str] | None = None  # the channels before any deferred step
    provenance = Provenance()
    marked = Damage()  # what is known without reading, such as annotations
    scrutiny = Scrutiny()
    in_memory = False

    @abstractmethod
    def read(self) -> FloatArray:
        """The samples as C-ordered float64, ``(..., n_channels, n_times)``. Never write to them."""

    def load(self, consumer: str | None = None) -> Signal:
        """The finite samples with all their damage, marked or detected.

        ``consumer`` is the key of the deferred step that asks, if one does.
        """
        return self.fetch().load()

    def fetch(self) -> TrialSource:
        """The same trial, with its files read and its samples checked to be finite."""
        samples = self.read()
        if samples.shape != self.shape:
            raise ValueError(
                f"{self.origin or 'A trial'} now has the shape {samples.shape}, not {self.shape}. "
                "It changed after it was opened: open it again."
            )
        return ArraySource(samples, self.marked, self.provenance, self.scrutiny).fetch()

    def check(self) -> None:  # noqa: B027
        """Raise for NaN or inf, as far as that is known without reading a file."""

    def fingerprint(self) -> bytes:
        """A digest of the trial's samples and marks."""
        return self.fetch().fingerprint()


class ArraySource(TrialSource):
    """Samples in memory that nobody changes, so that they are checked and hashed only once."""

    in_memory = True
    _has_holes = False  # NaN or inf, inside marked spans
    _damage: Damage | None = None

    def __init__(
        self,
        samples: NDArray[Any],
        marked: Damage = TrialSource.marked,
        provenance: Provenance = TrialSource.provenance,
        scrutiny: Scrutiny = TrialSource.scrutiny,
    ) -> None:
        self.shape, self.marked = samples.shape, marked
        self.provenance, self.scrutiny = provenance, scrutiny
        self._samples = samples
        self._checked = False
        self._fingerprint: bytes | None = None

    def read(self) -> FloatArray:
        return _read_only(np.ascontiguousarray(self._samples, dtype=np.float64))

    def load(self, consumer: str | None = None) -> Signal:
        self.check()
        samples = self.read()
        if self._has_holes:
            samples = _read_only(np.nan_to_num(samples, posinf=0, neginf=0))
        if self._damage is None and self._fingerprint is not None:  # a worker's copy, perhaps
            self._damage = memo.get(("examined", self._fingerprint))
        if self._damage is None:
            # Modes and bands were made from signals that have been looked at.
            is_signal = samples.ndim == 2
            found = detect_damage(samples, self.marked, self.scrutiny) if is_signal else Damage()
            self._damage = self.marked | found
            if self._fingerprint is not None and not self._has_holes:
                memo.put(
                    ("examined", self._fingerprint), self._damage, len(self._damage.spans) * 200
                )
        return Signal(samples, self._damage)

    def fetch(self) -> TrialSource:
        self.check()
        return self

    def check(self) -> None:
        if not self._checked and memo.limit:
            # Every fold brings the same trials in a new array, which is hashed in any case.
            self._damage = memo.get(("examined", self.fingerprint()))
            self._checked = self._damage is not None
        if not self._checked and first_nonfinite(self._samples) is not None:
            usable = np.where(self.marked.usable(*self.shape[-2:]), self._samples, 0)
            if (index := first_nonfinite(usable)) is not None:
                raise NonFiniteSample(describe_nonfinite(usable[index]), index)
            self._has_holes = True
        self._checked = True

    def fingerprint(self) -> bytes:
        if self._fingerprint is None:
            digest = xxhash.xxh3_128(repr(self.shape).encode() + self.marked.to_bytes())
            if any(self.scrutiny):
                digest.update(repr(tuple(self.scrutiny)).encode())
            digest.update(self.read().data)
            self._fingerprint = digest.digest()
        return self._fingerprint


class MappedSource(TrialSource):
    """A part of a memory-mapped file, which stays on disk."""

    def __init__(self, samples: NDArray[Any]) -> None:
        self.shape = samples.shape
        self._samples = samples

    def read(self) -> FloatArray:
        return np.array(self._samples, dtype=np.float64, order="C")


class DerivedSource(TrialSource):
    """A trial with an operation that is applied when it is read.

    Its fingerprint comes from its source's and the operation's ``key``. So a cached feature is
    found without filtering the trial again. An operation that moves samples in time gives the new
    ``marked`` and ``provenance``. Of the marks, only those of all channels are known in advance.
    """

    def __init__(
        self,
        source: TrialSource,
        operation: Callable[..., Any],
        key: str,
        shape: tuple[int, ...],
        input_names: Sequence[str] | None = None,
        *,
        marked: Damage | None = None,
        provenance: Provenance | None = None,
    ) -> None:
        self.shape, self.origin, self.in_memory = shape, source.origin, source.in_memory
        self.given_names = source.given_names or input_names
        self.marked = (source.marked if marked is None else marked).picked(())
        self.provenance = source.provenance if provenance is None else provenance
        self._source, self._operation, self._key = source, operation, key

    def read(self) -> FloatArray:
        return np.array(self.load().samples)

    def load(self, consumer: str | None = None) -> Signal:
        source = self._source.fetch()

        def compute() -> tuple[Signal, bool]:
            given = source.load(self._key)
            samples, damage = apply(self._operation, given)
            samples = _read_only(np.ascontiguousarray(samples, dtype=np.float64))
            return Signal(samples, damage), not np.may_share_memory(samples, given.samples)

        return shared_signal(lambda: self._digest(source), compute, consumer)

    def fetch(self) -> TrialSource:
        source = self._source.fetch()
        if source is self._source:
            return self
        fetched = object.__new__(type(self))
        vars(fetched).update(vars(self), _source=source)
        return fetched

    def fingerprint(self) -> bytes:
        return self._digest(self._source)

    def _digest(self, source: TrialSource) -> bytes:
        return xxhash.xxh3_128_digest(source.fingerprint() + self._key.encode())


def unexamined(source: TrialSource) -> TrialSource:
    """The same trial, in which no damage is looked for: an eye channel may well lie still."""
    if source.scrutiny.skipped or isinstance(source, DerivedSource):
        return source
    twin = copy.copy(source)
    twin.scrutiny = Scrutiny(skipped=True)
    vars(twin).update(
        {name: None for name in ("_damage", "_fingerprint", "_seen") if name in vars(twin)}
    )
    return twin


def cropped(
    source: TrialSource, start: int, stop: int, sfreq: float, ch_names: Sequence[str] | None
) -> DerivedSource:
    """The samples from ``start`` to ``stop``, with their marks and their place in the recording."""
    return DerivedSource(
        source,
        partial(crop, start=start, stop=stop),
        f"crop {start} {stop}",
        (*source.shape[:-1], stop - start),
        ch_names,
        marked=source.marked.cropped(start, stop),
        provenance=source.provenance.cropped(start / sfreq),
    )


def shared_signal(
    fingerprint: Callable[[], bytes],
    compute: Callable[[], tuple[Signal, bool]],
    consumer: str | None,
) -> Signal:
    """A signal from the process's cache, or from ``compute``, which also says if its array is new.

    It is kept from its second use on, so that a single pass keeps none. One that only ever feeds
    the same step is not kept either: that step's output is.
    """
    if not memo.limit:
        return compute()[0]
    key = ("signal", fingerprint())
    known = memo.get(key)
    if isinstance(known, Signal):
        return known
    signal, is_new = compute()
    if known is None and not (consumer == EVERY_FOLD and is_new):
        memo.put(key, [consumer])
    elif consumer in (None, EVERY_FOLD) or known != [consumer]:
        if not is_new:  # a view may be of a user's array, or hold a far larger one in memory
            signal = signal._replace(samples=_read_only(signal.samples.copy()))
        memo.put(key, signal, signal.samples.nbytes)
    return signal


def _read_only(samples: FloatArray) -> FloatArray:
    samples = samples.view()
    samples.flags.writeable = False
    return samples
