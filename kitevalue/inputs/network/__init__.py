"""A user's PyPSA network, with the wind and the land of each of its buses."""
