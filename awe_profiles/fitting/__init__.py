"""Validation against real flight: a pumping wing's dynamics fitted to a measured log."""
