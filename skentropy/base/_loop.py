"""The one loop over trials, with its cache, workers and progress bar."""

import math
import sys
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import nullcontext
from functools import partial
from itertools import islice
from typing import Any, TypeAlias, TypeVar

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import get_active_backend

from .._gathering import gathered_warnings
from .._messages import warn
from .._progress import is_paced
from .._typing import FloatArray
from ..trials import Place, Trials, TrialSource, call, place_of, sources_of
from ._cache import ProcessCache, TrialCache
from ._meter import Meter, Metered
from ._ordered import in_order, return_as
from ._siblings import has_siblings, own_order

Result: TypeAlias = tuple[FloatArray, ...]
# Of a trial's samples, or of its Signal if it is marked with takes_signal.
TrialFunction: TypeAlias = Callable[..., Result]
Cache: TypeAlias = TrialCache | ProcessCache
Work: TypeAlias = tuple[TrialSource, Place]
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# A task must outweigh the cost of handing it to a worker, yet leave enough tasks to share evenly.
_SAMPLES_PER_TASK = 500_000
_SAMPLES_PER_DASK_TASK = 4_000_000
_TASKS_PER_WORKER = 16
_SECONDS_WITHOUT_WORKERS = 60.0
_WORKER_DIED = (
    "A worker process died before it had finished, most often for lack of memory. Use fewer "
    "workers or give them more memory, and run again: trials in the cache are not computed twice."
)

# glibc hands freed memory back to the system until it has once freed a large block. Each trial's
# temporary arrays would be paged in afresh, which takes half as long as measuring them.
np.empty(16 * 2**20, np.uint8)


def map_trials(
    function: TrialFunction,
    trials: Trials,
    *,
    n_jobs: int | None = None,
    cache: Cache | None = None,
    progress: str | None = None,
    may_warn: bool = False,
) -> Iterator[Result]:
    """Yield ``function(trial)``, a tuple of float arrays, for each trial in order.

    It runs on threads, unless :func:`joblib.parallel_config` names another back end. Workers read
    their own trials and cache entries. ``progress`` is the title of a progress bar. If the
    function ``may_warn``, a trial for which it does is not cached, and so warns every time.
    """
    if progress is None and (known := _all_in_the_process(cache, trials)) is not None:
        yield from known
        return
    work = [(source, place_of(trials, i)) for i, source in enumerate(sources_of(trials))]
    run = partial(
        share_out,
        partial(_run, function, cache, may_warn),
        trials=trials,
        n_jobs=n_jobs,
        progress=progress,
    )
    first_failure = None
    is_shared = cache is not None and has_siblings()
    for result, failure in _in_own_order(run, work) if is_shared else run(work):
        first_failure = first_failure or failure
        yield result
    if first_failure:
        warnings.warn(first_failure, stacklevel=2)


def share_out(
    task: Callable[[Item], Outcome],
    items: Iterable[Item],
    trials: Trials,
    *,
    n_jobs: int | None = None,
    progress: str | None = None,
) -> Generator[Outcome, None, None]:
    """Yield ``task(item)`` in order, for one item per trial. Items are taken as they are needed."""
    client = getattr(get_active_backend()[0], "client", None)
    # A Dask worker that waited for other workers could wait for ever.
    alone = len(trials) == 1 or (client is not None and _is_dask_worker())
    n_workers = 1 if alone else effective_n_jobs(n_jobs)
    task_size = _SAMPLES_PER_TASK if client is None else _SAMPLES_PER_DASK_TASK
    by_size = task_size // math.prod(sources_of(trials)[0].shape)
    size = max(1, min(by_size, len(trials) // (_TASKS_PER_WORKER * max(n_workers, 1))))
    remaining = iter(items)
    batches = iter(lambda: list(islice(remaining, size)), [])

    # Inside another loop's task, the progress is that loop's to show.
    meter = None if is_paced() and progress is None else Meter(len(trials), progress)
    task = Metered(task, meter)
    done: Iterable[list[Outcome]]
    if client is not None and not alone:
        done = _on_dask(client, task, batches, n_workers)
    elif n_workers == 1:
        done = ([task(item)] for item in remaining)
    else:
        done = _on_joblib(task, batches, n_jobs)
    try:
        for outcomes in done:
            if meter is not None:
                meter.finish(len(outcomes))
            yield from outcomes
    finally:
        if meter is not None:
            meter.close()


def try_to_store(cache: Cache, fingerprint: bytes, result: Result) -> str | None:
    """Cache a result. If that fails, return the warning to give, since the work can go on."""
    try:
        cache.store(fingerprint, result)
    except OSError as error:
        assert isinstance(cache, TrialCache)
        return (
            f"The cache in {cache.folder} could not be written ({error.strerror or error}). The "
            "results are complete, but will be computed again next time. Free some space, or "
            "choose another folder for memory."
        )
    return None


def _all_in_the_process(cache: Cache | None, trials: Trials) -> list[Result] | None:
    """The results, if nothing has to be read or computed, as in every fold but the first."""
    if not isinstance(cache, ProcessCache):
        return None
    results = []
    for source in sources_of(trials):
        if not source.in_memory or (result := cache.load(source.fingerprint())) is None:
            return None
        results.append(result)
    return results


def _in_own_order(
    run: Callable[[list[Work]], Iterable[Outcome]], work: list[Work]
) -> Iterable[Outcome]:
    """So that workers who need the same trials at once each compute only some of them."""
    order = own_order([source for source, _ in work])
    try:
        outcomes = dict(zip(order, run([work[position] for position in order]), strict=True))
    except Exception:
        return run(work)  # for the error of the first bad trial
    return [outcomes[position] for position in range(len(work))]


def _run(
    function: TrialFunction, cache: Cache | None, may_warn: bool, item: Work
) -> tuple[Result, str | None]:
    source, place = item
    with place.naming():
        trial = source.fetch()
        if cache is not None and (cached := cache.load(trial.fingerprint())) is not None:
            return cached, None
        signal = trial.load()
    gathering: Any = gathered_warnings() if may_warn and cache else nullcontext([])
    with gathering as caught:
        result = tuple(np.asarray(part, np.float64) for part in call(function, signal))
    for each in caught:
        warn(each.warning)
    return result, try_to_store(
        cache, trial.fingerprint(), result
    ) if cache and not caught else None


def _run_batch(task: Callable[[Item], Outcome], batch: list[Item]) -> list[Outcome]:
    return [task(item) for item in batch]


def _on_joblib(
    task: Callable[[Item], Outcome], batches: Iterator[list[Item]], n_jobs: int | None
) -> Iterator[list[Outcome]]:
    parallel = Parallel(n_jobs, prefer="threads", return_as=return_as(), batch_size=1)
    try:
        yield from in_order(parallel, delayed, ((_run_batch, task, batch) for batch in batches))
    except BrokenExecutor as error:
        raise ChildProcessError(_WORKER_DIED) from error


def _on_dask(
    client: Any, task: Callable[[Item], Outcome], batches: Iterator[list[Item]], n_workers: int
) -> Iterator[list[Outcome]]:
    """Use the client of joblib's back end, as ``Parallel`` waits for ever on a task that is lost.

    Dask itself moves the tasks of a dead worker to another.
    """
    from distributed import KilledWorker

    running: deque[Any] = deque()
    try:
        while True:
            for batch in islice(batches, 4 * max(n_workers, 2) - len(running)):
                # Inside a partial, Dask does not search the arguments for tasks of its own.
                running.append(client.submit(partial(_run_batch, task, batch), pure=False))
            if not running:
                return
            yield _wait_for(running[0], client)
            running.popleft()
    except KilledWorker as error:
        raise ChildProcessError(_WORKER_DIED) from error
    except CancelledError as error:
        raise ConnectionError(
            "The Dask scheduler went away or cancelled the work. Start it, and run again: trials "
            "in the cache are not computed twice."
        ) from error
    finally:
        if running and client.status == "running":
            client.cancel(list(running))


def _wait_for(future: Any, client: Any) -> Any:
    last_worker_seen = time.monotonic()
    while not future.done():
        try:
            future.exception(timeout=1)
        except TimeoutError:
            if client.nthreads():
                last_worker_seen = time.monotonic()
            elif time.monotonic() - last_worker_seen > _SECONDS_WITHOUT_WORKERS:
                raise ChildProcessError(f"No Dask worker is left. {_WORKER_DIED}") from None
    return future.result()


def _is_dask_worker() -> bool:
    try:
        sys.modules["distributed"].get_worker()
    except ValueError:
        return False
    return True
