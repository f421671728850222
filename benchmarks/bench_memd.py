"""MEMD against modewise, with threads, at the papers' sizes, and as the length grows."""

from harness import Row, best_time, format_time, peak_megabytes, report, speedup  # isort: skip

from collections.abc import Iterator

import modewise
import numpy as np

from skentropy.decomposition import memd


def noise(n_channels: int, n_times: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal((n_channels, n_times))


def against_modewise(n_channels: int, n_times: int) -> Row:
    x = noise(n_channels, n_times)
    theirs = np.asarray(modewise.memd(x, 1.0, num_directions=64).modes)[::-1]
    np.testing.assert_allclose(memd(x, n_directions=64), theirs, rtol=0, atol=1e-8)
    ours = best_time(lambda: memd(x, n_directions=64))
    peer = best_time(lambda: modewise.memd(x, 1.0, num_directions=64))
    return speedup(f"MEMD, {n_channels} × {n_times}, 64 directions", ours, {"modewise": peer}, 8)


def with_threads(n_channels: int, n_times: int, at_least: float | None) -> Iterator[Row]:
    x, size = noise(n_channels, n_times), f"{n_channels} × {n_times:,}"
    modes = memd(x)
    np.testing.assert_array_equal(memd(x, n_jobs=2), modes)
    one = best_time(lambda: memd(x), seconds=4)
    two = best_time(lambda: memd(x, n_jobs=2), seconds=4)
    yield Row(f"MEMD, {size}, {len(modes) - 1} modes", format_time(one))
    yield speedup(f"MEMD, {size}, `n_jobs=2`", two, {"one thread": one}, at_least)

    start = (
        "import numpy as np; from skentropy.decomposition import memd\n"
        f"x = np.random.default_rng(0).standard_normal({x.shape}); memd(x[:, :256])\n"
    )
    used = peak_megabytes(start + "memd(x)") - peak_megabytes(start)
    output = modes.nbytes / 1e6
    yield Row(
        f"Peak memory, {size}",
        f"{used:.0f} MB",
        f"the output, {output:.0f} MB",
        f"{used / output:.2g} ×",
        "≤ 3 ×",
        used <= 3 * output,
    )


def growth_with_length(short: int, long: int) -> Row:
    def per_sample(n_times: int) -> float:
        x = noise(3, n_times)
        return best_time(lambda: memd(x, n_imfs=2, n_sifts=10)) / (20 * n_times)

    first, second = per_sample(short), per_sample(long)
    return Row(
        f"Time per sift and sample, 3 × {long:,}",
        format_time(second),
        f"3 × {short:,}, {format_time(first)}",
        f"{second / first:.2g} ×",
        "≤ 1.5 ×",
        second <= 1.5 * first,
    )


def rows() -> Iterator[Row]:
    yield against_modewise(3, 3840)
    yield against_modewise(8, 1280)
    yield from with_threads(2, 52_000, 1.6)
    yield from with_threads(32, 7680, None)
    yield growth_with_length(4000, 128_000)


if __name__ == "__main__":
    report(rows())
