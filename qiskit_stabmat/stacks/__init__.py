"""Stacks of tableaus: the qubit algorithms, with an array in place of each int."""
