"""What every dense result shares, qubit or qudit: options, size guard, threads and output."""
