"""Compiled loops: arrays in, counts and numbers out. The callers check the input."""
