"""MATLAB files, read by pymatreader and SciPy once their structure has been checked.

SciPy allocates whatever sizes a file claims, and an unknown type code can crash the interpreter.
"""

import math
import struct
import zlib
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from .._gathering import ignored_warnings
from ._limits import MAX_FILE_BYTES, check_file_size, check_values
from ._reporting import foreign_parser

_HEADER_SIZE = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBERS_AND_TEXT = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CHAR, _SPARSE, _LAST_NUMERIC, _OPAQUE = 4, 5, 15, 17
_COMPLEX_FLAG = 0x800
_DEEPEST = 32
_DAMAGED = "it is damaged or cut short: its MATLAB variables are not whole. Copy it again."


def load_nested(
    path: Path, names: Collection[str] | None = None, *, check: bool = True
) -> dict[str, Any]:
    """The variables, squeezed, with a dict for each struct and a list for each cell array."""
    from pymatreader import read_mat

    if check:
        _check_structure(path)
    # It warns of each object, such as a table, that only MATLAB can read.
    with foreign_parser("a MATLAB file"), ignored_warnings():
        # FieldTrip's record of earlier steps can be larger than its data.
        loaded = read_mat(path, names and list(names), ignore_fields=["previous", "#subsystem#"])
    return {name: value for name, value in loaded.items() if not name.startswith("__")}


def load_variables(
    path: Path, names: Collection[str] | None = None, *, check: bool = True
) -> dict[str, np.ndarray]:
    """The arrays of a file of format 7 or older, in the shapes that MATLAB gave them."""
    from scipy.io import loadmat

    if check:
        _check_structure(path)
    with foreign_parser("a MATLAB file"), open(path, "rb") as file:
        loaded = loadmat(file, variable_names=names and list(names))
    return {name: value for name, value in loaded.items() if isinstance(value, np.ndarray)}


def _check_structure(path: Path) -> None:
    check_file_size(path)
    with open(path, "rb") as file:
        header = file.read(_HEADER_SIZE)
    order = {b"IM": "<", b"MI": ">"}.get(header[126:])
    version = order and struct.unpack_from(f"{order}H", header, 124)[0]
    if 0 in header[:4]:
        _check_version_4(path)
    elif version == 0x200:
        _check_hdf5(path)
    elif order and version == 0x100:
        _check_version_5(memoryview(path.read_bytes())[_HEADER_SIZE:], order)
    else:
        raise ValueError("it is not a MATLAB file.")


def _check_version_4(path: Path) -> None:
    """Five numbers head each matrix: its type, rows, columns, imaginary part and name's length."""
    size, position = path.stat().st_size, 0
    with open(path, "rb") as file:
        while position < size:
            file.seek(position)
            header = file.read(20).ljust(20, b"\xff")
            order = "<" if header[3] == header[2] == 0 and any(header[16:18]) else ">"
            kind, n_rows, n_columns, is_complex, n_letters = struct.unpack(f"{order}5I", header)
            if kind >= 2000 or kind // 10 % 100 > 5 or kind % 10 > 1 or is_complex > 1:
                raise ValueError(_DAMAGED if position else "it is not a MATLAB file.")
            check_values(n_rows * n_columns)
            width = (8, 4, 4, 2, 2, 1)[kind // 10 % 10] * (1 + is_complex)
            position += 20 + n_letters + n_rows * n_columns * width
    if position > size:
        raise ValueError(_DAMAGED)


def _check_hdf5(path: Path) -> None:
    """Format 7.3. Its arrays may claim any size, or stand for other files."""
    import h5py

    sizes: list[int] = []
    elsewhere: list[str] = []

    def note(name: str, link: Any) -> None:
        if not isinstance(link, h5py.HardLink):
            elsewhere.append(name)
        elif isinstance(item := file[name], h5py.Dataset):
            sizes.append((item.size or 0) * math.ceil(item.dtype.itemsize / 8))
            elsewhere.extend([name] * bool(item.external or item.is_virtual))

    with foreign_parser("a MATLAB file"), h5py.File(path, "r") as file:
        file.visititems_links(note)
    if elsewhere:
        raise ValueError(f"its variable {elsewhere[0]} is a link, which MATLAB never writes.")
    check_values(sum(sizes))


def _check_version_5(content: memoryview, order: str) -> None:
    room = MAX_FILE_BYTES
    for kind, body in _elements(content, order):
        if kind == _COMPRESSED:
            kind, body = _inflate(body, order, room)
            room -= len(body)
        if kind != _MATRIX:
            raise ValueError(_DAMAGED)
        _check_matrix(body, order, depth=0)


def _inflate(body: memoryview, order: str, room: int) -> tuple[int, memoryview]:
    try:
        kind, size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(body, 8))
        if size > room:
            raise ValueError(f"it unpacks to more than the limit of {MAX_FILE_BYTES >> 30} GiB.")
        inflater = zlib.decompressobj()
        content = inflater.decompress(body, size + 16)
    except (zlib.error, struct.error):
        raise ValueError(_DAMAGED) from None
    if not inflater.eof:
        raise ValueError(_DAMAGED)
    return kind, memoryview(content)[8:]


def _elements(content: memoryview, order: str) -> list[tuple[int, memoryview]]:
    """The type and body of each element in a run of them."""
    elements, position = [], 0
    while position + 8 <= len(content):
        kind, size = struct.unpack_from(f"{order}II", content, position)
        if kind >> 16:  # up to four bytes fit in the tag
            kind, size, start, end = kind & 0xFFFF, kind >> 16, position + 4, position + 8
        else:
            start = position + 8
            end = start + size + (0 if kind == _COMPRESSED else -size % 8)
        if not kind or start + size > min(end, len(content)):
            raise ValueError(_DAMAGED)
        elements.append((kind, content[start : start + size]))
        position = end
    if position < len(content):
        raise ValueError(_DAMAGED)
    return elements


def _check_matrix(content: memoryview, order: str, depth: int) -> None:
    if not content:
        return
    parts = _elements(content, order)
    if len(parts) < 3 or len(parts[0][1]) != 8 or depth > _DEEPEST:
        raise ValueError(_DAMAGED)
    flags = struct.unpack_from(f"{order}I", parts[0][1])[0]
    matrix_class = flags & 0xFF
    holds_values = _CHAR <= matrix_class <= _LAST_NUMERIC
    if holds_values:
        n_parts = (6 if matrix_class == _SPARSE else 4) + bool(flags & _COMPLEX_FLAG)
        if len(parts) < n_parts:
            raise ValueError(_DAMAGED)
    if matrix_class not in (_SPARSE, _OPAQUE):
        sizes = parts[1][1]
        shape = struct.unpack_from(f"{order}{len(sizes) // 4}i", sizes)
        check_values(math.prod(shape))
        if not 2 <= len(shape) <= 32 or min(shape) < 0 or math.prod(shape) > len(content):
            raise ValueError(_DAMAGED)
    for kind, body in parts:
        if kind == _MATRIX and not holds_values:
            _check_matrix(body, order, depth + 1)
        elif kind not in _NUMBERS_AND_TEXT:
            raise ValueError(_DAMAGED)
