"""Aer's errors and noise models, and learned noise."""
