"""Guszcza's hierarchical growth curves."""
