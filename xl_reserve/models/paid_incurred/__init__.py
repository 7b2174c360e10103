"""Posthuma's joint normal model of paid and incurred."""

from xl_reserve.models.paid_incurred.joint import Joint, pattern

__all__ = ["Joint", "pattern"]
