"""`farm`: from a farm file to its figures, and from those into a scenario."""
