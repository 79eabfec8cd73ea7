"""Power over a cycle: phase shifts, and the storage that flattens what they leave."""
