"""Compact operators applied to dense data, without their matrices."""
