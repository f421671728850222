"""A connection to a Dask scheduler, as joblib's back end."""

from collections.abc import Iterator
from contextlib import contextmanager

from joblib import parallel_config


@contextmanager
def dask_workers(address: str, timeout: float = 15) -> Iterator[None]:
    """Send the per-trial work of the block to the workers of the scheduler at ``address``."""
    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            "A scheduler needs Dask. Install it with: pip install 'dask[distributed]'"
        ) from None
    if not address.strip():
        raise ValueError("The scheduler's address is empty. It looks like tcp://host:8786.")
    try:
        client = Client(address, timeout=timeout, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise ConnectionError(
            f"No Dask scheduler answers at {address} ({str(error).splitlines()[0]}). Start one "
            "with 'dask scheduler', and give the address that it prints."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=timeout)
        except TimeoutError:
            raise ConnectionError(
                f"The Dask scheduler at {address} has no workers. Start some with "
                f"'dask worker {address}'."
            ) from None
        with parallel_config(backend="dask", client=client):
            yield
