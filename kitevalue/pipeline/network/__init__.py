"""From a user's PyPSA network to the matrix that the valuation solves."""
