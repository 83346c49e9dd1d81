"""Rows as OpenFOAM writes them by default, read quickly: a time, then numbers like ``-1.234567e+02``."""

import numpy as np
from numpy.typing import NDArray

_TIME_BYTES, _NUMBER_BYTES = 16, 12
_TENS = np.array([float(10**power) for power in range(23)])  # All that a double holds exactly.
_EACH = 0x0101010101010101


def scientific_rows(text: bytes, width: int) -> NDArray[np.float64] | None:
    """The numbers by (column, row), exactly as `float` reads them; None unless every byte is of that form.

    Only white space parts the numbers. Each one's eight bytes of mantissa are read as one integer.
    """
    padded = b" " * 16 + text + b" " * 16
    chars = np.frombuffer(padded, np.uint8)
    ends, marks = np.flatnonzero(chars == 10), np.flatnonzero(chars == 101)
    if width < 2 or not text.endswith(b"\n") or len(marks) != len(ends) * (width - 1):
        return None
    starts, by_row = np.r_[16, ends[:-1] + 1], marks.reshape(len(ends), -1)
    times = np.ndarray(len(padded) - 16, f"S{_TIME_BYTES}", padded, strides=(1,))[starts]
    letters = times.view(np.uint8).reshape(-1, _TIME_BYTES)
    lengths = (letters <= 32).argmax(axis=1)
    letters *= np.arange(_TIME_BYTES) < lengths[:, None]
    around = (
        np.ndarray(len(padded) - 16, "V16", padded, strides=(1,))[marks - 10].view(np.uint8).reshape(-1, 16)
    )
    before, sign, direction, tens, units, after = (
        around[:, place].copy() for place in (0, 1, 11, 12, 13, 14)
    )
    word = np.ndarray(len(marks), "<u8", around, 2, (16,)) ^ np.uint64(0x3030303030302E30)
    negative, tens, units = sign == 45, tens - 48, units - 48
    if not (
        (by_row[:, 0] > starts + lengths + 8).all()
        and (by_row[:, -1] < ends).all()
        and not (((word + np.uint64(0x76 * _EACH)) | word) & np.uint64(0x80 * _EACH)).any()
        and not (word & np.uint64(0xFF00)).any()
        and ((np.maximum(tens, units) < 10) & ((direction == 43) | (direction == 45)) & (after <= 32)).all()
        and ((sign <= 32) | (negative & (before <= 32))).all()
        and np.count_nonzero(chars > 32) == _NUMBER_BYTES * len(marks) + negative.sum() + lengths.sum()
        and np.count_nonzero(chars < 32) == len(ends) + np.count_nonzero(chars == 9)
        and b"_" not in text
    ):
        return None
    # The first digit takes the point's place, and neighbours are then joined in twos, fours and eights.
    word += (word & np.uint64(0xFF)) * np.uint64(255)
    for mask, factor, shift in (
        (0x0F * _EACH, 10, 8),
        (0x00FF00FF00FF00FF, 100, 16),
        (0x0000FFFF0000FFFF, 10_000, 32),
    ):
        word &= np.uint64(mask)
        word *= np.uint64((factor << shift) + 1)
        word >>= np.uint64(shift)
    power = (10 * tens + units).view(np.int8) * (44 - direction.view(np.int8)) - 6
    values = word.view(np.int64) / _TENS.take(-power, mode="clip")
    values *= 1 - 2 * negative.view(np.int8)
    for index in np.flatnonzero((power > 0) | (power < -22)):
        values[index] = float(padded[marks[index] - 9 : marks[index] + 4])
    try:
        return np.vstack([times.astype(float), values.reshape(len(ends), -1).T])
    except ValueError:
        return None
