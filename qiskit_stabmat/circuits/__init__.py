"""Algorithms on circuits, whichever library they came from."""
