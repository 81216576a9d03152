"""Every speed and memory target, measured side by side. Run ``python -m benchmarks --help``."""
