"""What the terminal shows: results on stdout, and all else on stderr."""

import re
import sys
import textwrap
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO

_WIDTH = 100
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
# Python's arguments, as the library's messages name them, and their flags.
_FLAGS = {
    name: "--" + name.replace("_", "-")
    for name in (
        *("allow_gaps", "annotations", "ch_names", "channels", "cimf", "duration", "encoding"),
        *("h_freq", "l_freq", "montage", "n_imfs", "n_jobs", "sfreq", "skip_bad", "snippet_length"),
        *("tmax", "tmin", "unit"),
    )
} | {"memory": "--cache", "target_sfreq": "--resample"}
# An argument at the start of a word, its value, and the flag if the message names one itself.
_ARGUMENT = re.compile(rf"(?<![^\s(])({'|'.join(_FLAGS)})=([\w.-]*\w)?(?: \((--[a-z-]+)\))?")
_OTHER_WORDS = {
    "; Resampler changes": "; --resample changes",
    "use Cropper": "use --tmin and --tmax",
    "with Cropper": "with --tmin and --tmax",
    "with ChannelSelector": "with --channels",
    ", or add a SimpleImputer": "",
    "Name them with eog=, or use ICACleaner": "Use --clean ica",
    "Pass eog=, --ch-names or": "Pass",
    "give a montage": "give --montage",
}


def to_flags(message: str) -> str:
    """A library message on one line, with ``h_freq=None`` as ``--h-freq none``."""

    def flag(match: re.Match[str]) -> str:
        value = {None: "", "True": "", "None": " none"}.get(match[2], f" {match[2]}")
        quoted = match.string[match.end() :].startswith(("'", "["))
        return (match[3] or _FLAGS[match[1]]) + value + " " * quoted

    message = _ARGUMENT.sub(flag, " ".join(message.split()))
    for python, command_line in _OTHER_WORDS.items():
        message = message.replace(python, command_line)
    return message


def say(text: str) -> None:
    """Progress, notes and errors."""
    _write(text, sys.stderr)


def show(text: str = "") -> None:
    """Results."""
    _write(text, sys.stdout)


def show_sentences(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        show(
            textwrap.fill(
                sentence,
                _WIDTH,
                initial_indent="- ",
                subsequent_indent="  ",
                break_on_hyphens=False,
            )
        )


def _write(text: str, stream: TextIO) -> None:
    # A label can neither steer the terminal, nor stop a run where its letters cannot be shown.
    encoding = getattr(stream, "encoding", None) or "utf-8"
    text = _CONTROL_CHARACTERS.sub("?", text).encode(encoding, "replace").decode(encoding)
    print(text, file=stream)


@contextmanager
def plain_warnings() -> Iterator[list[str]]:
    """Show each distinct warning once, as a line without a source, and keep its text."""
    seen: list[str] = []

    def display(message: Any, category: type[Warning], *details: Any, **more: Any) -> None:
        text = to_flags(str(message))
        if text not in seen and not issubclass(category, DeprecationWarning | FutureWarning):
            seen.append(text)
            say(f"warning: {text}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = display
        yield seen
