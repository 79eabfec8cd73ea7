"""The kinds of unit, each turned into the one `FarmUnit` that the rest of the model takes."""
