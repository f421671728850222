"""Parallel calls that fail as a plain loop would.

joblib alone raises whichever error happens first, and leaves its other threads running.
"""

import math
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import takewhile
from typing import Any, TypeAlias

from joblib.parallel import get_active_backend

from .._gathering import around_threads
from .._progress import CalledOff, called_off_when, stop_if_unwanted

Call: TypeAlias = tuple[Any, ...]  # a function, then its arguments


def return_as() -> str:
    """For ``Parallel``: a generator, unless the back end has none, as with ``multiprocessing``."""
    return "generator" if get_active_backend()[0].supports_return_generator else "list"


def in_order(parallel: Any, delayed: Callable[..., Any], calls: Iterable[Call]) -> Iterator[Any]:
    """Yield each call's result, up to the first call that fails, and raise that call's error.

    ``parallel`` is made with :func:`return_as`. It and ``delayed`` are both
    joblib's or both scikit-learn's.
    """
    runner, caller = _Runner(), threading.current_thread()
    wanted = takewhile(lambda task: task[0] <= runner.last_wanted, enumerate(calls))
    outcomes: Iterable[Any] = ()
    with around_threads():
        try:
            outcomes = parallel(delayed(runner.run)(position, *call) for position, call in wanted)
            for outcome in outcomes:
                if isinstance(outcome, _Failure):
                    raise outcome.with_origin()
                yield outcome
        finally:
            runner.last_wanted = -1
            # The garbage collector may get here in a worker or at exit, and would wait for ever.
            if threading.current_thread() is caller and not sys.is_finalizing():
                deque(outcomes, maxlen=0)


class _WorkerTraceback(Exception):
    """Where an error arose in another process."""


@dataclass
class _Failure:
    error: Exception
    trace: str

    def with_origin(self) -> Exception:
        if self.error.__traceback__ is None:  # lost in pickling
            self.error.__cause__ = _WorkerTraceback(f"\n{self.trace}")
        return self.error


@dataclass
class _Runner:
    """Threads share one, and so skip the calls that are queued behind a failure."""

    last_wanted: float = math.inf

    def run(self, position: int, function: Callable[..., Any], *arguments: Any) -> Any:
        if position > self.last_wanted:
            return None
        try:
            with called_off_when(lambda: position > self.last_wanted):
                return function(*arguments)
        except CalledOff:
            stop_if_unwanted()  # passes it on, if it came from further out
            return None
        except Exception as error:
            self.last_wanted = min(self.last_wanted, position)
            return _Failure(error, traceback.format_exc())
