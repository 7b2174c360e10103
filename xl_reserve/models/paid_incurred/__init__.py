"""Posthuma's joint normal model of paid and incurred."""
