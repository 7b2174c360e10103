"""Generalised linear models of the increments."""
