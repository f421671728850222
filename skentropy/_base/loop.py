"""The one loop over trials, with its cache, threads and progress bar."""

import warnings
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from tqdm import tqdm

from .._typing import FloatArray
from ..trials import Trials
from ..trials._sources import Place, TrialSource
from .cache import TrialCache

Result: TypeAlias = tuple[FloatArray, ...]
TrialFunction: TypeAlias = Callable[[FloatArray], Result]

# A task must outweigh the cost of handing it to a worker, yet leave enough tasks to share evenly.
_SAMPLES_PER_TASK = 500_000
_TASKS_PER_WORKER = 16


def map_trials(
    function: TrialFunction,
    trials: Trials,
    *,
    n_jobs: int | None = None,
    cache: TrialCache | None = None,
    progress: str | None = None,
) -> Iterator[Result]:
    """Yield ``function(trial)``, a tuple of float arrays, for each trial in order.

    It runs on threads, unless :func:`joblib.parallel_config` names another back end. Workers read
    their own trials and cache entries. ``progress`` is the title of a progress bar.
    """
    work = [(source, trials._place(i)) for i, source in enumerate(trials._sources)]
    n_workers = 1 if len(work) == 1 else effective_n_jobs(n_jobs)
    if n_workers == 1:
        batches = (_run(function, [item], cache) for item in work)
    else:
        by_size = _SAMPLES_PER_TASK // int(np.prod(work[0][0].shape))
        size = max(1, min(by_size, len(work) // (_TASKS_PER_WORKER * n_workers)))
        batches = Parallel(n_jobs, prefer="threads", return_as="generator", batch_size=1)(
            delayed(_run)(function, work[start : start + size], cache)
            for start in range(0, len(work), size)
        )
    first_failure = None
    with tqdm(total=len(work), desc=progress, unit="trial", disable=progress is None) as bar:
        for results, failure in batches:
            first_failure = first_failure or failure
            bar.update(len(results))
            yield from results
    if cache is not None and first_failure:
        warnings.warn(
            f"The cache in {cache.folder} could not be written ({first_failure}). The results are "
            "complete, but will be computed again next time. Free some space, or choose another "
            "folder for memory.",
            stacklevel=2,
        )


def _run(
    function: TrialFunction, work: list[tuple[TrialSource, Place]], cache: TrialCache | None
) -> tuple[list[Result], str | None]:
    """The results for some trials, and why the cache could not be written, if so."""
    results, failure = [], None
    for source, place in work:
        with place.naming():
            trial = source.fetch()
        result = None if cache is None else cache.load(trial.fingerprint())
        if result is None:
            result = tuple(np.asarray(part, np.float64) for part in function(trial.read()))
            if cache is not None:
                try:
                    cache.store(trial.fingerprint(), result)
                except OSError as error:
                    failure = error.strerror or str(error)
        results.append(result)
    return results, failure
