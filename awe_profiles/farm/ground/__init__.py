"""Where stations may stand: envelopes, spacing, sites, packing and the collision check."""
