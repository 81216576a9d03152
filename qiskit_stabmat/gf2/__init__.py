"""Linear algebra over GF(2), and signed Pauli rows.

A bit vector is a Python int whose bit ``j`` is column ``j``, and a matrix is a sequence of them.
Large operations move to packed NumPy words inside this package; callers see only ints.
"""
