"""Long kernels show progress and obey Ctrl-C.

Python handles no signal while machine code runs. So a call that may be long runs in a thread of its
own, and the caller waits in Python. They share a small array, the monitor, in which the kernel adds
up its work and looks for a request to stop.
"""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from .._progress import advance, paced, stop_if_unwanted

DONE, STOP = range(2)
_BRIEF_SECONDS = 0.25
_LOOK_SECONDS = 0.1


def brief_slices(n_items: int, seconds_each: float) -> Iterable[slice]:
    """Parts of some work that need no thread, since moving to another core costs up to a tenth.

    If one item is too long for that, the only part is the whole.
    """
    if n_items * seconds_each <= _BRIEF_SECONDS or seconds_each > _BRIEF_SECONDS:
        return [slice(None)]
    size = int(_BRIEF_SECONDS / seconds_each)
    return paced([slice(first, first + size) for first in range(0, n_items, size)])


def watched(kernel: Any, *arguments: Any, n_signals: float, seconds: float) -> Any:
    """Return ``kernel(*arguments, monitor)``.

    ``n_signals`` is the work that it reports in all, and ``seconds`` a generous guess of its time.
    """
    stop_if_unwanted()
    monitor = np.zeros(2)
    if seconds <= _BRIEF_SECONDS:
        return kernel(*arguments, monitor)
    # Compiling takes seconds, and can be interrupted only in this thread.
    arguments = (*arguments, monitor)
    kernel.compile(tuple(map(kernel.typeof_pyval, arguments)))
    with ThreadPoolExecutor(1) as pool:
        try:
            call = pool.submit(kernel, *arguments)
            while not wait([call], _LOOK_SECONDS).done:
                advance(min(monitor[DONE] / n_signals, 1.0))
            return call.result()
        finally:
            monitor[STOP] = 1
