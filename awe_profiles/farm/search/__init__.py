"""Seeded searches for the flight design and for the positions."""
