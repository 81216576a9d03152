"""The ``stabmat`` command."""

from .entry import main

__all__ = ["main"]
