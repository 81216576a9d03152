"""Circuits that measure, branch or have parameters, read as programs and written from them."""
