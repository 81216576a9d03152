"""Unitary operations, translated into basic gates."""
