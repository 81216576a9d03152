"""Any accepted object, read into rows and anchors. Each library has a sub-package.

A module that imports Qiskit, Stim or Cirq is itself imported only once an object of that library
has turned up.
"""
