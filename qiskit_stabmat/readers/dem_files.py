"""Stim's detector error models. Its parser reports no lines, so after an error each is tried."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import stim

from .. import limits
from ..adapters.stim.error_models import unrolled_size
from ..errors import TooLargeError
from . import text as texts
from .stim_files import pieces_of, read_code
from .text import FileError, Used


def read_dem(path: Path, use: Callable[[Any], Used]) -> Used:
    """Return what ``use`` makes of the model in a file."""
    text, tagged = read_code(path)
    try:
        model = stim.DetectorErrorModel(tagged + "\n")
    except (ValueError, IndexError) as error:
        for line, _, alone in pieces_of(path, text):
            try:
                stim.DetectorErrorModel(alone)
            except UnicodeError:
                raise FileError(path, line, "It has a stray character.") from None
            except (ValueError, IndexError) as own:
                raise texts.in_file(path, line, own) from None
        raise texts.in_file(path, None, error) from None
    if unrolled_size(model) > limits.OPERATIONS:
        raise FileError(path, None, *texts.too_many_operations())
    if not (model.num_detectors or model.num_observables):
        cure = "Add an error, such as error(0.1) D0."
        raise FileError(path, 1, "The model has no detectors and no observables.", cure)
    try:
        return use(model)
    except TooLargeError as error:
        raise texts.in_file(path, None, error) from None
