"""OpenQASM 3: the reference parser's tree, evaluated into a ``QuantumCircuit``.

All that is known while reading is worked out then: loops are unrolled, subroutines are inlined, and
a branch on known values is taken. Only what depends on an outcome is left to the circuit.

The evaluator is built in layers: ``expressions``, ``quantum``, ``declarations``, ``evaluator``.
"""
