"""A soft kite that pumps: its quasi-steady flight, its cycle, and the best cycle in a wind."""
