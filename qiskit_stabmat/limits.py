"""The limits on inputs, which keep a small one from taking the process down."""

NESTING = 100
"""Levels of blocks, brackets, includes, or gates defined by other gates."""

QUBITS = 1_000_000
"""Qubits, and likewise classical bits."""

FILE_BYTES = 256 * 2**20
"""The size of a text file, with all that it includes."""

OPERATIONS = 10**7
"""Operations once definitions, broadcasts and loops are unrolled."""

EXPRESSION_OPERATORS = 10_000
"""Operators in one statement of a gate's definition; Qiskit's parser recurses on each."""

SWEEP_WORK = 3 * 10**11
"""Additions in the exact sum over all errors that meet some conditions: a minute or two."""
