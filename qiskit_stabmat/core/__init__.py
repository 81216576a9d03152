"""The qubit algorithms, in pure Python and NumPy."""
