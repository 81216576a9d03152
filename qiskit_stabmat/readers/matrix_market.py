"""Check matrices in the Matrix Market format, which SciPy reads."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import limits
from . import text as texts
from .text import FileError

BANNER = "%%matrixmarket"


def read_bits(path: Path, text: str) -> NDArray[Any]:
    """Return the matrix of a file's text, once it is known to be within the limits."""
    from scipy.io import mminfo, mmread

    # SciPy 1.13 ends the process on a last line that has no newline, or on a blank one.
    data = "".join(f"{line.strip()}\n" for line in text.splitlines() if line.strip()).encode()
    try:
        rows, columns, entries, *_ = mminfo(io.BytesIO(data))
        if columns > 2 * limits.QUBITS:
            raise FileError(path, None, *texts.too_wide())
        if rows > limits.OPERATIONS or rows * columns > limits.FILE_BYTES:
            cause = f"Written out, its {rows:,} x {columns:,} bits are over the limit for a file."
            raise FileError(path, None, cause, "Split it.")
        if entries > len(data):
            raise ValueError(f"it states {entries:,} entries, and has fewer")
        matrix = mmread(io.BytesIO(data))
    except FileError:
        raise
    except (ValueError, OverflowError, RuntimeError) as error:
        cause = f"This is no whole Matrix Market file: {texts.in_one_line(str(error))}"
        raise FileError(path, None, cause, "Write it with scipy.io.mmwrite.") from None
    if hasattr(matrix, "sum_duplicates"):
        matrix.sum_duplicates()
    values = matrix if isinstance(matrix, np.ndarray) else matrix.data
    if not np.isin(values, (0, 1)).all():
        cure = "Give each entry once, as 0 or 1."
        raise FileError(path, None, "This is no matrix of bits.", cure)
    flags = matrix != 0
    return np.asarray(flags if isinstance(flags, np.ndarray) else flags.toarray())
