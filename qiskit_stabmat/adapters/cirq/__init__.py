"""All that knows Cirq's objects."""
