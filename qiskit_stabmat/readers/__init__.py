"""Readers of files: text or bytes in, an object that the adapters accept out."""
