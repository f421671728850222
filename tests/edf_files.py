"""A writer of EDF and BDF files, after the specification of Kemp and Olivan (2003)."""

import numpy as np


def write_edf(path, signals, *, n_records, units=None, annotations=(), record_starts=None):
    """Write ``signals``, pairs of a label and whole numbers, in records of one second.

    A digital step is one physical unit. The suffix decides between EDF and BDF. ``annotations``
    are (onset, duration, text), and ``record_starts`` makes the file discontinuous.
    """
    width = 3 if path.suffix == ".bdf" else 2
    labels = [label for label, _ in signals]
    units = list(units or ["uV"] * len(labels))
    blocks = [
        np.ascontiguousarray(values, "<i4").view(np.uint8).reshape(-1, 4)[:, :width]
        for _, values in signals
    ]
    blocks = [block.reshape(n_records, -1) for block in blocks]
    kind = ""
    if annotations or record_starts:
        kind = "EDF+D" if record_starts else "EDF+C"
        texts = [f"+{start}\x14\x14\0" for start in record_starts or range(n_records)]
        texts[0] += "".join(
            f"+{at}\x15{length}\x14{text}\x14\0" for at, length, text in annotations
        )
        stored = b"".join(text.encode().ljust(240, b"\0") for text in texts)
        blocks.append(np.frombuffer(stored, np.uint8).reshape(n_records, -1))
        labels.append("EDF Annotations")
        units.append("")

    count, largest = len(labels), 2 ** (8 * width - 1) - 1
    fields = [("\xffBIOSEMI" if width == 3 else "0", 8), ("X X X X", 80), ("", 80)]
    fields += [("01.01.20", 8), ("00.00.00", 8), (256 * (count + 1), 8), (kind, 44)]
    fields += [(n_records, 8), (1, 8), (count, 4)]
    for values, size in [
        (labels, 16),
        ([""] * count, 80),
        (units, 8),
        *[([limit] * count, 8) for limit in (-largest, largest, -largest, largest)],
        ([""] * count, 80),
        ([block.shape[1] // width for block in blocks], 8),
        ([""] * count, 32),
    ]:
        fields += [(value, size) for value in values]
    header = "".join(str(value).ljust(size) for value, size in fields).encode("latin-1")
    path.write_bytes(header + np.hstack(blocks).tobytes())
    return path
