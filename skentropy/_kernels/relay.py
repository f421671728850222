"""The two halves of a sift, shared among threads that stay awake between them.

A sift takes milliseconds, and so can waking a thread, which the system may then even put on the
caller's own core. So helpers stay inside one kernel, and watch a board for the next order. They
give up after ``patience`` looks, so that Python can let them sleep where cores are scarce.

Row 0 of the board holds the order. Row 1 + t holds thread t's last finished order and its result.
Each row fills a cache line. Thread 0 is the caller, which runs the same machine code as the
helpers, so that no bit of the result depends on their number.
"""

from typing import Any

from numba import types

from .._typing import FloatArray, IntArray
from .jit import kernel
from .sifting import Scratch, add_envelopes, subtract_mean
from .simd import intrinsic

ROW = 8
# The columns of the order. With N_USABLE at zero it asks for envelopes, and otherwise for the mean.
NUMBER, N_WATCHED, N_USABLE, CURRENT, DISMISSED = range(5)
RESULT = 1


@intrinsic
def _acquire(typing: Any, array: Any, index: Any) -> Any:
    """The element at a flat index, with all that was written before it was released."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        return builder.load_atomic(builder.gep(data, [values[1]]), "acquire", 8)

    return types.int64(array, types.intp), generate


@intrinsic
def _release(typing: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(array)(context, builder, values[0]).data
        builder.store_atomic(values[2], builder.gep(data, [values[1]]), "release", 8)

    return types.none(array, types.intp, types.int64), generate


@kernel
def _reaches(board: IntArray, row: int, number: int, patience: int) -> bool:
    for _ in range(patience):
        if _acquire(board, row * ROW + NUMBER) >= number:
            return True
        if _acquire(board, DISMISSED):
            break
    return False


@kernel
def all_finished(board: IntArray, patience: int) -> bool:
    """Wait a while for every thread to finish the order."""
    row = 1
    while row < len(board) and _reaches(board, row, board[0, NUMBER], patience):
        row += 1
    return row == len(board)


@kernel
def serve(
    thread: int,
    board: IntArray,
    patience: int,
    signals: tuple[FloatArray, FloatArray],
    steps: FloatArray,
    floor: float,
    watched: IntArray,
    starts: FloatArray,
    jumps: FloatArray,
    distances: FloatArray,
    offsets: FloatArray,
    share: tuple[FloatArray, FloatArray, IntArray],
    span: tuple[int, int],
    work: Scratch,
    lanes: Any,
) -> None:
    """Thread 0 issues the order on the board, and does its share. Others do theirs of each order.

    ``signals[board[0, CURRENT]]`` is being sifted into the other. A thread has a ``share`` of the
    directions, with their ties and parts, and a ``span`` of the blocks.
    """
    order, own = board[0], board[1 + thread]
    if thread == 0:
        _release(board, NUMBER, order[NUMBER] + 1)
    while _reaches(board, 0, own[NUMBER] + 1, patience):
        rows, sifted = signals[order[CURRENT]], signals[1 - order[CURRENT]]
        if order[N_USABLE]:
            subtract_mean(
                rows, starts, jumps, order[N_USABLE], span[0], span[1],
                sifted, steps, offsets, lanes,
            )  # fmt: skip
        else:
            own[RESULT] = add_envelopes(
                rows, steps, share[0], share[1], share[2], floor, watched[: order[N_WATCHED]],
                starts, jumps, distances, work, lanes,
            )  # fmt: skip
        _release(board, (1 + thread) * ROW + NUMBER, own[NUMBER] + 1)
        if thread == 0:
            return
