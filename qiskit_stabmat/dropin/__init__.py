"""The drop-in: fast paths registered as methods of Qiskit's and Stim's own classes."""

from .switch import is_patched, patch, patched, unpatch

__all__ = ["is_patched", "patch", "patched", "unpatch"]
