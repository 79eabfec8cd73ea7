"""Ring-shaped wakes, and the wind that they leave to each unit."""
