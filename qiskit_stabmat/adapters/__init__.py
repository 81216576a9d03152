"""Other libraries' objects and files, read into rows and anchors.

A module that imports Qiskit, Stim or Cirq is itself imported only once an object of that library
has turned up, or a file needs its parser.
"""
