"""Optimal flight of a rigid wing: from a wind profile to a verified orbit."""
