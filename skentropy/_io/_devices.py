"""What devices and their programs write, one entry each."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._gathering import ignored_warnings
from .._typing import FloatArray
from ._channel_kinds import COUNTER, EEG, ELECTRODE, MOTION, OTHER, TIME, TRIGGER, kind_by_name
from ._evidence import is_unix_time
from ._selection import Channel

# The title of each column, with its kind unless the title tells that.
Titles = list[tuple[str, str | None]]


class Device(NamedTuple):
    """A layout that is known by its text. Patterns ignore case."""

    name: str
    sign: str  # in the lines above the samples, with commas between their cells
    eeg: str | None = None  # the titles of its EEG and of nothing else; a group is the name
    unit: float | None = None  # in µV
    rates: tuple[float, ...] = ()
    # For files without a row of titles: from the lines above, and the first samples by column.
    titles: Callable[[str, FloatArray], Titles] | None = None
    markers: str = ".*"  # which of the columns that sound like markers are
    length: str | None = None  # in the lines above, with the number of samples as a group
    is_of_arrival: bool = False
    packet: int = 0


def _openbci_titles(text: str, values: FloatArray) -> Titles:
    """The index, the EEG, the accelerometer or other inputs, and the time in one or two forms."""
    # A time of day is no number.
    is_time = [is_unix_time(column) or np.isnan(column).all() for column in values]
    n_signals = [*is_time[1:], True].index(True)
    stated = re.search(r"number of channels\W{0,9}(\d{1,9})", text, re.IGNORECASE)
    count = int(stated[1]) if stated else next((n for n in (16, 8, 4) if n <= n_signals), n_signals)
    if not 0 < count < len(values):
        raise ValueError("its OpenBCI header does not give a number of channels that fits.")
    titles = ["Sample Index", *(f"EXG Channel {i}" for i in range(count))]
    for i, holds_time in enumerate(is_time[len(titles) :]):
        titles.append("Timestamp" if holds_time else f"{'Accel' if i < 3 else 'Aux'} Channel {i}")
    return [(title, None) for title in titles]


def _emotiv_titles(text: str, values: FloatArray) -> Titles:
    labels = re.findall(r"labels:([^,\n]*)", text)
    return [(title, None) for title in labels[0].split()] if labels else []


def _muse_player_titles(text: str, values: FloatArray) -> Titles:
    titles = ["Timestamp", "Path", "TP9", "AF7", "AF8", "TP10"]
    return [(title, None) for title in titles + [f"Aux {i}" for i in range(1, len(values) - 5)]]


def _arff_titles(text: str, values: FloatArray) -> Titles:
    names = re.findall(r"(?mi)^@attribute[ \t]+('[^'\n]*'|\S+)", text)
    return [(name.strip("'"), None) for name in names]


def _enobio_titles(text: str, values: FloatArray) -> Titles:
    """The EEG, perhaps the accelerometer and one more input, a marker and the time."""
    names = dict(re.findall(r"(?m)^\W*Channel (\d{1,4}): *(\S.*?)\s*$", text))
    stated = re.search(r"Number of EEG channels: *(\d{1,4})", text)
    n_signals = len(values) - 2
    usual = next((n for n in (32, 20, 8) if 0 <= n_signals - n <= 4), n_signals)
    count = int(stated[1]) if stated else usual
    if not 0 < count <= n_signals:
        raise ValueError(
            f"it has {len(values)} columns, too few for Enobio's EEG, marker and time."
        )
    eeg = [names.get(str(number), f"EEG {number}") for number in range(1, count + 1)]
    return [
        *((name, EEG if re.fullmatch(r"ch ?\d+", name, re.IGNORECASE) else None) for name in eeg),
        *((f"Aux {i + 1}", MOTION if i < 3 else OTHER) for i in range(n_signals - count)),
        ("Marker", None),
        ("Time (ms)", None),
    ]


def _opensignals_titles(text: str, values: FloatArray) -> Titles:
    """The header is JSON with an entry for each device. A spreadsheet may have broken it up."""

    def lists(key: str) -> list[list[str]]:
        found = re.findall(rf"\b{key}\W{{1,6}}\[([^\]]*)\]", text)
        return [[word.strip('" ') for word in words.split(",")] for words in found]

    titles: Titles = []
    for columns, labels, sensors in zip(*map(lists, ("column", "label", "sensor")), strict=False):
        # BITalino's are called EEGBIT or EEGBITREV. RAW says nothing.
        kinds = [kind_by_name(re.sub("BIT(REV)?$", "", sensor)) for sensor in sensors]
        known = dict(zip(labels, kinds, strict=False)) | {"nSeq": COUNTER}
        titles += [(column, known.get(column, OTHER)) for column in columns]
    return titles


_OPENSIGNALS = Device("OpenSignals", "OpenSignals Text File", titles=_opensignals_titles)
ENOBIO = Device(
    "Enobio",
    "Number of EEG channels",
    unit=1e-3,
    rates=(500,),
    titles=_enobio_titles,
    length=r"Number of records of EEG: *(\d+)",
)
_MUSE = "".join(rf"(?=.*(?<![^,])(raw_)?{name}\b)" for name in ("tp9", "af7", "af8", "tp10"))
_MUSE += r"(?!.*,[cfp][z34]\b)"  # a full cap has those four too
_DEVICES = (
    Device(
        "OpenBCI", "openbci", r"(e[xe]g channel \d+)", 1, (), _openbci_titles, is_of_arrival=True
    ),
    Device("OpenBCI", "sample index,exg channel 0", r"(exg channel \d+)", 1, is_of_arrival=True),
    Device(
        "Emotiv", rf"(^|,)eeg\.{ELECTRODE}(,|$)", rf"eeg\.({ELECTRODE})", 1, length=r"samples:(\d+)"
    ),
    Device(
        "Emotiv TestBench",
        "labels:COUNTER",
        f"({ELECTRODE})",
        1,
        titles=_emotiv_titles,
        is_of_arrival=True,
    ),
    Device("Muse", rf"\n{_MUSE}[^\n]*\Z", rf"(?:raw_)?({ELECTRODE})", 1, (256, 220), packet=12),
    Device("Muse Direct", r"timestamps,eeg_1,eeg_2,eeg_3,eeg_4,.*acc_1", r"(eeg_[1-4])", 1),
    Device("Muse player", r"/eeg\Z", None, 1, (256, 220, 500), _muse_player_titles, packet=12),
    Device("NeuroSky", "poorSignal,eegRawValue", "(eegRawValue)", None, (512,), is_of_arrival=True),
    Device("DSI", "Sensor_Data_Units", f"({ELECTRODE})", markers="trigger"),
    Device(
        "Unicorn",
        "^" + "".join(f"(?=.*{word})" for word in ("eeg ?8", "gyr", "(counter|cnt)", "valid")),
        r"(eeg ?\d)",
        1,
        (250,),
        is_of_arrival=True,
    ),
    Device("OpenViBE", r"time:\d+hz,epoch,", markers="event id"),
    _OPENSIGNALS._replace(sign=r"OpenSignals Text File(?s:.*)convertedValues\W+1", unit=1),
    _OPENSIGNALS,
    ENOBIO,
    Device("Weka", "^@attribute", titles=_arff_titles),
)
PLAIN = Device("", "")


def device_of(text: str) -> Device:
    return next((d for d in _DEVICES if re.search(d.sign, text, re.I | re.M)), PLAIN)


class Board(NamedTuple):
    """A layout without any text, known by the positions of its counter, times and accelerometer."""

    name: str
    widths: range
    eeg: range
    rates: tuple[float, ...]
    counter: int = 0
    time: int | None = None  # in Unix seconds, with any marker after it
    motion: int | None = None  # the first of three, in g

    def fits(self, values: FloatArray) -> bool:
        if len(values) not in self.widths:
            return False
        counts = np.diff(values[self.counter])
        if np.nanmedian(counts[counts != 0]) not in (1, 2) or (counts % 1 > 0).any():
            return False
        if self.time is not None and not 1e9 < np.nanmedian(values[self.time]) < 4e9:
            return False
        if self.motion is None:  # then the marker must vouch for it
            return bool(np.mean(values[-1] == 0) > 0.9)
        largest = np.nanmax(np.abs(values), axis=1)
        return bool(largest[self.motion : self.motion + 3].max() <= 8 < largest[self.eeg].max())

    def channels(self, width: int) -> list[Channel]:
        channels = [Channel(f"column {position + 1}", OTHER) for position in range(width)]
        for number, position in enumerate(self.eeg):
            channels[position] = Channel(f"EXG Channel {number}", EEG)
        channels[self.counter] = Channel("Sample Index", COUNTER)
        if self.motion is not None:
            channels[self.motion : self.motion + 3] = [Channel(f"Accel {a}", MOTION) for a in "XYZ"]
        if self.time is not None:
            channels[self.time] = Channel("Timestamp", TIME, 1.0)
            channels[self.time + 1 : self.time + 2] = [Channel("Marker", TRIGGER)]
        return channels[:width]


# From BrainFlow's descriptions of its boards. Older files lack the marker.
_BOARDS = (
    Board("Cyton", range(23, 26), range(1, 9), (250, 500, 1000, 2000), time=22, motion=9),
    Board("Cyton with Daisy", range(31, 34), range(1, 17), (125, 250, 1000), time=30, motion=17),
    Board("Ganglion", range(14, 17), range(1, 5), (200,), time=13, motion=5),
    Board("Ganglion by WiFi", range(25, 26), range(1, 5), (1600, 200), time=23, motion=5),
    Board("Muse 2 or S", range(8, 9), range(1, 5), (256, 250), time=6),
    Board("Muse 2016", range(7, 8), range(1, 5), (256, 250), time=5),
    Board("Unicorn", range(19, 20), range(8), (250,), counter=15, time=17, motion=8),
    Board("Unicorn Recorder", range(16, 20), range(8), (250,), counter=15, motion=8),
)


def board_of(values: np.ndarray) -> Board | None:
    """The board that wrote these columns, each given as a row."""
    values = values.astype(np.float64)
    with np.errstate(all="ignore"), ignored_warnings():
        return next((board for board in _BOARDS if board.fits(values)), None)
