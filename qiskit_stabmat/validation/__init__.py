"""Cross-library validation."""

from .check import assert_equivalent, cross_check
from .report import Report

__all__ = ["Report", "assert_equivalent", "cross_check"]
