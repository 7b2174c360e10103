"""Venter's regressions on paid and incurred."""
