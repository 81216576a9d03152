"""Stabilizer states under Pauli noise: their density matrices, and what can be asked of them."""
