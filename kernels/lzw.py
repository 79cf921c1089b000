"""Expand LZW as TIFF 6.0 (section 13) defines it."""

import numpy as np

from .jit import kernel

CLEAR, END, FIRST_FREE = 256, 257, 258
MIN_BITS, MAX_BITS = 9, 12


def expand_lzw(packed: bytes, size: int) -> np.ndarray:
    """The first `size` bytes, or fewer if the stream ends early or is damaged."""
    plain = np.empty(size, np.uint8)
    starts = np.empty((1 << MAX_BITS) + 1, np.int64)
    return plain[: _expand_lzw(np.frombuffer(packed, np.uint8), plain, starts)]


@kernel
def _expand_lzw(packed: np.ndarray, plain: np.ndarray, starts: np.ndarray) -> int:
    # Each new code stands for the string of the code before and one byte more, which is in `plain`
    # already: code c is plain[starts[c] : starts[c + 1] + 1].
    done, held, bits, width, code_in_making = 0, 0, 0, MIN_BITS, FIRST_FREE
    for byte in packed:
        held = ((held << 8) | int(byte)) & 0xFFFFFF
        bits += 8
        if bits < width:
            continue
        bits -= width
        code = (held >> bits) & ((1 << width) - 1)
        if code == CLEAR:
            width, code_in_making = MIN_BITS, FIRST_FREE
            continue
        if code == END or code >= code_in_making or done == len(plain):
            break
        if code_in_making < len(starts):
            starts[code_in_making] = done
            code_in_making += 1
        if code < CLEAR:
            plain[done] = code
            done += 1
        else:
            first = starts[code]
            for k in range(min(starts[code + 1] + 1 - first, len(plain) - done)):
                plain[done] = plain[first + k]
                done += 1
        if code_in_making >= 1 << width and width < MAX_BITS:
            width += 1
    return done
