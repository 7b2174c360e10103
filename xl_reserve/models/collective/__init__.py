"""Meyers' collective risk model."""
