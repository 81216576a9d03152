"""Arrays from ``.npy`` files."""

from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .text import FileError


def load_array(path: Path) -> NDArray[Any]:
    """Map a ``.npy`` file into memory. One that holds pickled objects is refused unread."""
    try:
        array = np.lib.format.open_memmap(path, mode="r")
    except (
        ValueError,
        EOFError,
        SyntaxError,
        TokenError,
        TypeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise FileError(
            path, None, f"This is not a whole .npy file of numbers ({error})."
        ) from None
    return np.asarray(array)
