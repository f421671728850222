"""Refusing a decomposition that would not fit in memory, before any work is spent on it."""

import os
from contextlib import suppress
from pathlib import Path

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available_bytes() -> int | None:
    """The most memory that this process could get, or None if the system does not say."""
    limits = []
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(IndexError, OSError, ValueError):
        after = Path("/proc/meminfo").read_text().split("MemAvailable:")[1]
        limits.append(int(after.split()[0]) * 1024)
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min((limit for limit in limits if limit > 0), default=None)


def require_memory(what: str, output_bytes: int, other_bytes: int, mend: str) -> None:
    """Raise MemoryError if the output and the other arrays do not fit together."""
    needed = output_bytes + other_bytes
    if needed < 50e6:  # not worth the look
        return
    if (available := available_bytes()) is not None and needed > available:
        raise MemoryError(
            f"{what} would take {_size(output_bytes)}, and {_size(needed)} while they are "
            f"computed, but {_size(available)} of memory is available. {mend}"
        )


def _size(n_bytes: int) -> str:
    return f"{n_bytes / 1e9:,.1f} GB" if n_bytes >= 1e9 else f"{n_bytes / 1e6:.0f} MB"
