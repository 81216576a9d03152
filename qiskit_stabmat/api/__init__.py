"""The public functions: each checks its keywords, reads its input and calls the core."""
