"""Wind over height: the dataset, interpolation, and the fit that flight solves take."""
