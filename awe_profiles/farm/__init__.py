"""One farm model: a unit, a site and a layout, with their wakes, smoothing and cost."""
