"""Why `pumping-500kw` gives less than Task 48's design: it takes on that design's inputs in turn.

python benchmarks/task48_pumping.py
"""

import math
from typing import Any

import numpy as np

from awe_profiles.flight.homotopy import power_law_parameters
from awe_profiles.flight.orbit import orbit_mean
from awe_profiles.flight.orbit_finder import finder_for
from kitevalue import bundled
from kitevalue.inputs.units import read_wing

TASK48_KW = {10: 500, 8: 212.5}  # by the wind at 100 m
SHEAR_EXPONENT = 0.2

# The inputs are those of inputFiles/inputFile_500kW_baseCase.yml in awegroup/AWE-SE, commit
# 37e39e3: C_D = 0.056 + (C_L - 0.65)² / (pi · 12 · e) up to C_L = 2. The file's own e of 0.6 is
# switched off in favour of Anderson's formula. That model has no angle of attack, so the slope of
# lift is assumed to be AP2's.
_OSWALD = 1.78 * (1 - 0.045 * 12**0.68) - 0.64
_SLOPE_PER_RAD, _INDUCED_DRAG = 5, 1 / (math.pi * 12 * _OSWALD)
POLAR = {
    "aerodynamics.forward": None,
    "aerodynamics.down": None,
    "aerodynamics.lift": {"constant": 0.65, "alpha": _SLOPE_PER_RAD},
    "aerodynamics.drag": {"constant": 0.056, "alpha_squared": _INDUCED_DRAG * _SLOPE_PER_RAD**2},
    "limits.alpha_deg": [-6, math.degrees((2 - 0.65) / _SLOPE_PER_RAD)],
}
# Its tether holds 180 kN at 400 MPa, and weighs 970 kg/m³.
MASS = {"mass_kg": 3617, "tether.diameter_m": 0.024, "tether.mass_kg": 395}
# Its gearbox and converter have 0.95 each, and its generator 0.9 when reeling out at 5.5 m/s.
DRIVETRAIN = {"efficiency": 0.81}
# A mean that is held at the rating would hide what a step gives.
UNCAPPED = {"rated_power_kw": 700}
THREE_LOOPS = {"loops": 3, "limits.period_s": [10, 140]}
CASES: dict[str, dict[str, Any]] = {
    "as bundled": {},
    "with Task 48's polar": POLAR | UNCAPPED,
    "and its mass and tether": POLAR | UNCAPPED | MASS,
    "and its drivetrain": POLAR | UNCAPPED | MASS | DRIVETRAIN,
    "and three loops": POLAR | UNCAPPED | MASS | DRIVETRAIN | THREE_LOOPS,
    "as bundled, but three loops": THREE_LOOPS,
}


def main() -> None:
    for label, changes in CASES.items():
        wing = read_wing(bundled.locate("wing", "pumping-500kw"), overrides=changes)
        lift, drag = wing.aerodynamics.polar(np.radians(np.linspace(*wing.limits.alpha_deg, 101)))
        drag = drag + wing.tether_drag_area_m2(wing.typical_length_m) / wing.area_m2
        print(f"{label}: C_L up to {lift.max():.2f}, C_L³/C_D² to {max(lift**3 / drag**2):.0f}")
        for speed, task48_kw in TASK48_KW.items():
            orbit, _ = finder_for(wing).find(power_law_parameters(wing, speed, SHEAR_EXPONENT))
            print(
                f"  {speed} m/s: {orbit.mean_power_kw:.0f} kW, or "
                f"{orbit.mean_power_kw / task48_kw:.2f} of Task 48's, in {orbit.period_s:.0f} s at "
                f"a mean of {orbit_mean(orbit.output('tension_n')) / 1e3:.0f} kN",
                flush=True,
            )


if __name__ == "__main__":
    main()
