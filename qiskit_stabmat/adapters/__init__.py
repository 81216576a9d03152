"""Other libraries' objects, read into rows and anchors, or built from bit arrays.

A module that imports Qiskit, Stim or Cirq is itself imported only once an object of that library
has turned up.
"""
