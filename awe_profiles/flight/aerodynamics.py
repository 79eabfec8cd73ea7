"""A rigid wing's aerodynamic coefficients, and the force and moment that they give."""

from typing import Any, Self

import casadi as ca
import numpy as np
from pydantic import model_validator

from awe_profiles.validated import Validated

# A number, or k0 + k1 alpha + k2 alpha² as [k0, k1, k2].
Factor = float | tuple[float, float, float]


class Coefficient(Validated):
    """An aerodynamic coefficient, as the factor on each input. Angles are in radians."""

    constant: Factor = 0.0
    alpha: float = 0.0
    alpha_squared: float = 0.0
    beta: Factor = 0.0
    beta_squared: Factor = 0.0
    roll_rate: Factor = 0.0
    pitch_rate: Factor = 0.0
    yaw_rate: Factor = 0.0
    aileron: Factor = 0.0
    elevator: Factor = 0.0
    rudder: Factor = 0.0

    def value(self, alpha: Any, **others: Any) -> Any:
        """For numbers or symbols. An input that is not given is zero."""
        inputs = {"constant": 1, "alpha": alpha, "alpha_squared": alpha**2} | others
        return sum(
            inputs[name]
            * (k if isinstance(k, int | float) else k[0] + alpha * (k[1] + alpha * k[2]))
            for name, k in self
            if name in inputs
        )


class Aerodynamics(Validated):
    """Forces in wind axes (`lift`, `drag`) or in body axes (`forward`, `down`), with `side` in the
    same. Moments are in body axes."""

    lift: Coefficient | None = None
    drag: Coefficient | None = None
    forward: Coefficient | None = None
    down: Coefficient | None = None
    side: Coefficient
    roll: Coefficient
    pitch: Coefficient
    yaw: Coefficient

    @model_validator(mode="after")
    def _has_one_set_of_axes(self) -> Self:
        given = [name for name in ("lift", "drag", "forward", "down") if getattr(self, name)]
        if given not in (["lift", "drag"], ["forward", "down"]):
            raise ValueError(
                "give either lift and drag (wind axes) or forward and down (body axes)"
            )
        return self

    def polar(self, alpha: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Lift and drag without side slip, rotation or deflection. Alpha is a plain ratio."""
        if self.lift and self.drag:
            return self.lift.value(alpha), self.drag.value(alpha)
        forward, down = (part.value(alpha) for part in (self.forward, self.down) if part)
        return (alpha * forward - down) / np.hypot(1, alpha), -(forward + alpha * down) / np.hypot(
            1, alpha
        )

    def force(self, attitude: ca.SX, heading: ca.SX, inputs: dict[str, ca.SX]) -> ca.SX:
        """Over dynamic pressure and area, in the earth's axes. `heading` is along the airspeed."""
        side = self.side.value(**inputs)
        if self.lift and self.drag:
            upward = ca.cross(attitude[:, 1], heading)
            upward /= ca.norm_2(upward)
            lift, drag = self.lift.value(**inputs), self.drag.value(**inputs)
            return lift * upward - drag * heading + side * ca.cross(heading, upward)
        forward, down = (part.value(**inputs) for part in (self.forward, self.down) if part)
        return attitude @ ca.vertcat(forward, side, down)

    def moment(self, inputs: dict[str, ca.SX]) -> ca.SX:
        """Over dynamic pressure, area, and span or chord."""
        return ca.vertcat(*(part.value(**inputs) for part in (self.roll, self.pitch, self.yaw)))
