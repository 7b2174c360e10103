"""Estimates and ranges whose constants are fitted to real outcomes."""
