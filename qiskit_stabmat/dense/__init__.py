"""Dense entries of qubits and qudits alike: written, saved, sliced lazily or verified."""
