"""XDF files, as LabRecorder writes them, read by pyxdf."""

import gzip
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from .._gathering import ignored_warnings
from .._messages import Argument, Message
from .._text import listing
from .._typing import FloatArray
from ._channel_kinds import EEG, kind_by_name, kind_by_type
from ._clock import Clock, rate_and_gaps
from ._limits import MAX_FILE_BYTES, check_channels, check_file_size, check_values
from ._markers import as_label
from ._options import Options
from ._readers import WholeFileReader
from ._recording import Recording
from ._reporting import foreign_parser
from ._selection import Channel, identify, select
from ._timeline import Event, Gap, Timeline
from ._units import microvolts_per
from ._xdf_chunks import claimed_samples

# pyxdf shares a buffer between its calls, and tells of damage only in its log.
_parsing = threading.Lock()


class XdfReader(WholeFileReader):
    def __init__(self, path: Path, stream_id: int) -> None:
        super().__init__(path)
        self._stream_id = stream_id

    def _key(self) -> tuple[object, ...]:
        return super()._key(), self._stream_id

    def _decode(self) -> np.ndarray:
        return _load(self.path, [self._stream_id])[0][self._stream_id]["time_series"].T


def open_xdf(path: Path, options: Options) -> Recording:
    import pyxdf

    _check_size(path)
    with _listening():
        n_samples, headers = claimed_samples(path), pyxdf.resolve_streams(path)
    chosen = _eeg_stream(headers, options.stream)
    markers = [header for header in headers if _is_markers(header)]
    for header in (chosen, *markers):
        check_channels(header["channel_count"])
        check_values(header["channel_count"] * n_samples[header["stream_id"]])
    streams, complaints = _load(path, [header["stream_id"] for header in (chosen, *markers)])
    stream = streams.pop(chosen["stream_id"])
    samples, stamps = stream["time_series"].T, stream["time_stamps"]
    check_values(samples.size)
    if not samples.size:
        raise ValueError(f"its stream {chosen['name']!r} holds no samples.")

    reader = XdfReader(path, chosen["stream_id"])
    reader.remember(samples)
    excerpt = partial(reader.excerpt, n_times=len(stamps))
    selection = select(identify(_channels(stream), excerpt, options), options)
    clock = Clock(stamps, 1.0, is_of_arrival=True, packet=12)
    nominal = chosen["nominal_srate"] or None
    sfreq, gaps, notes = rate_and_gaps(clock, nominal, options, "sample {}".format)
    resets = [first for first, _ in stream["info"].get("clock_segments", ())]
    gaps = [*(Gap(sample, 0.0, "the clock was reset") for sample in resets), *gaps]
    selection.notes.extend(notes)
    if complaints:
        selection.notes.append(f"A damaged part was passed over ({complaints[0].rstrip('.')}).")
    recording = Recording(reader, sfreq, len(stamps), selection, gaps=gaps)
    recording.annotate(_events(streams.values(), stamps, recording))
    return recording


def _check_size(path: Path) -> None:
    check_file_size(path)
    if path.suffix.lower() != ".xdf":
        with foreign_parser("XDF"), gzip.open(path) as file:
            size = file.seek(MAX_FILE_BYTES + 1)
        if size > MAX_FILE_BYTES:
            raise ValueError(f"it unpacks to more than the limit of {MAX_FILE_BYTES >> 30} GiB.")


@contextmanager
def _listening() -> Iterator[list[str]]:
    """The errors that pyxdf logs, which nobody else then sees."""
    errors: list[str] = []

    def keep(record: logging.LogRecord) -> bool:
        errors.extend([record.getMessage()] * (record.levelno >= logging.ERROR))
        return False

    logger = logging.getLogger("pyxdf.pyxdf")
    with _parsing, foreign_parser("XDF"), ignored_warnings():
        logger.addFilter(keep)
        try:
            yield errors
        finally:
            logger.removeFilter(keep)


def _load(path: Path, ids: list[int]) -> tuple[dict[int, Any], list[str]]:
    import pyxdf

    with _listening() as errors:
        # Its removal of jitter would hide every gap of less than 500 samples.
        streams, _ = pyxdf.load_xdf(path, ids, dejitter_timestamps=False)
        by_id = {stream["info"]["stream_id"]: stream for stream in streams}
        return {number: by_id[number] for number in ids}, errors


def _is_markers(header: dict[str, Any]) -> bool:
    is_named = str(header["type"]).lower() in ("markers", "marker", "events", "triggers")
    return header["channel_format"] == "string" or (is_named and not header["nominal_srate"])


def _eeg_stream(headers: list[dict[str, Any]], wanted: str | None) -> dict[str, Any]:
    numeric = [header for header in headers if not _is_markers(header)]
    if wanted is not None:
        found = [h for h in numeric if str(wanted) in (h["name"], str(h["stream_id"]))]
    else:
        found = [h for h in numeric if str(h["type"]).lower() in ("eeg", "exg")]
        found = found or [h for h in numeric if kind_by_name(str(h["name"])) == EEG]
    if len(found) == 1:
        return found[0]
    held = listing((f"{h['stream_id']}: {h['name']} ({h['type']})" for h in found or headers), 20)
    problem = "several streams could be the EEG" if found else "no stream is typed as EEG"
    if wanted is not None and not found:
        problem = f"no stream of samples is called {wanted!r}"
    advice = f"{problem}. It has {held or 'none'}. Give the name or number of one with "
    raise ValueError(Message(advice, Argument("stream"), "."))


def _channels(stream: dict[str, Any]) -> list[Channel]:
    def first(element: Any, tag: str) -> Any:
        return (element.get(tag) or [None])[0] if isinstance(element, dict) else None

    n_channels = stream["time_series"].shape[1]
    described = first(first(stream["info"], "desc"), "channels")
    described = described.get("channel", []) if isinstance(described, dict) else []
    channels = []
    for row, about in enumerate(described if len(described) == n_channels else [None] * n_channels):
        name, kind, unit = (str(first(about, tag) or "") for tag in ("label", "type", "unit"))
        name = name or str(first(about, "name") or f"ch{row}")
        channels.append(Channel(name, kind_by_type(kind, name), microvolts_per(unit)))
    return channels


def _events(streams: Any, stamps: FloatArray, timeline: Timeline) -> list[Event]:
    """The markers, placed among the samples by a straight line through each piece's stamps."""
    edges = [0, *(gap.sample for gap in timeline.gaps), len(stamps)]
    events = []
    for start, stop in pairwise(edges):
        if stop - start < 2 or not np.isfinite(stamps[start:stop]).all():
            continue
        period, first = np.polyfit(np.arange(stop - start), stamps[start:stop] - stamps[start], 1)
        for stream in streams if period > 0 else ():
            with np.errstate(all="ignore"):  # a damaged stamp lies outside in any case
                positions = (stream["time_stamps"] - stamps[start] - first) / period
            for index in np.flatnonzero((positions > -0.5) & (positions < stop - start)):
                onset = timeline.time_of(start) + max(float(positions[index]), 0) / timeline.sfreq
                text = "/".join(filter(None, map(as_label, stream["time_series"][index])))
                events.append(Event(onset, 0.0, text))
    return events
