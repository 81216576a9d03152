"""All that knows Qiskit's objects."""
