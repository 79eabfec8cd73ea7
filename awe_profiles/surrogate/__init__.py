"""A fast stand-in for flight solves: a physical first guess, corrected by a random forest."""
