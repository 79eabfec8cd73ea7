"""What a fit assumes of the sensors, the wind and the air.

The defaults come from how far the AP2's sensors disagree with each other, which needs no model and
no tether force. `docs/flight-fit.md` derives each.
"""

from typing import Annotated

from pydantic import Field

from awe_profiles.validated import Positive, Validated


class Noise(Validated):
    """The standard deviation of the error in a mean over one second, on each axis.

    A navigation filter's errors last for seconds, so a faster log is no more certain.
    """

    position_m: Positive = 1.2
    velocity_m_per_s: Positive = 0.5
    attitude_rad: Positive = 0.03
    body_rate_rad_per_s: Positive = 0.017
    surface_rad: Positive = 0.01


class FitSettings(Validated):
    noise: Noise = Noise()
    # The standard deviation of each wind component's change in one second.
    wind_walk_m_per_s: Positive = 1.0
    air_density_kg_per_m3: Annotated[float, Field(ge=0.5, le=1.6)] = 1.225
    step_s: Annotated[float, Field(ge=0.02, le=0.5)] = 0.1
    # How much later the winch's columns show an event than the wing's. None finds it from the log.
    winch_delay_s: float | None = None
