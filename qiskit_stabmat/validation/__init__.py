"""Cross-library validation."""

from .check import cross_check
from .report import Report

__all__ = ["Report", "cross_check"]
