"""A user's power curve as a farm's unit, which flies a circle of the size that the user gives.

The thrust F is the given one, or else the part of the mean tension T that lies along the wind,
F = T cos(elevation), or else follows from the power P and the wind speed v at the ring:

    F = P / (extraction_efficiency v)

A lossless kite at its best yields a third of F v, in either mode. The default is half of that.
"""

from functools import partial

import numpy as np

from awe_profiles.farm.errors import FarmError
from awe_profiles.farm.ground.envelope import Envelope
from awe_profiles.farm.smoothing.cycle import Cycle
from awe_profiles.farm.unit import LOOP_SAMPLES, Curves, FarmUnit, Ring
from awe_profiles.power_curve import PHASES, Curve, PowerCurve
from awe_profiles.wind.series import power_law_wind

_FARM_KEYS = ("tether_length_m", "elevation_deg", "path_radius_deg", "span_m")
_SPEED_STEP_M_PER_S = 0.05
_GREATEST_IMBALANCE = 0.25  # of the peak power; transitions explain less than that


def missing_farm_keys(curve: PowerCurve) -> list[str]:
    return [key for key in _FARM_KEYS if getattr(curve, key) is None]


def curve_unit(curve: PowerCurve, shear_exponent: float) -> FarmUnit:
    """Build a farm's unit from a curve. It has no hardware, so no cost model prices it."""
    if missing := missing_farm_keys(curve):
        raise FarmError(
            "unit", f"a power curve in a farm needs {', '.join(missing)}; add these to the unit"
        )
    length_m, elevation_deg, radius_deg, span_m = (getattr(curve, key) for key in _FARM_KEYS)
    elevation_rad, radius_rad = np.radians([elevation_deg, radius_deg])
    mean_length_m = curve.mean_tether_length_m or length_m
    path = Envelope(elevation_rad, radius_rad, length_m)
    envelope = Envelope(elevation_rad, radius_rad + np.arctan(span_m / 2 / mean_length_m), length_m)
    if not envelope.is_sound:
        raise FarmError(
            "unit",
            f"the wing reaches {np.degrees(envelope.half_angle_rad):.1f} degrees from the middle "
            "of its path, which must be less than 45 and than elevation_deg; lower path_radius_deg",
        )
    diameter_m = 2 * mean_length_m * np.sin(radius_rad)
    ring = Ring.around(diameter_m, span_m, mean_length_m, elevation_rad)

    chosen, cut_out_m_per_s = _for_shear(curve, shear_exponent), curve.effective_cut_out_m_per_s
    steps = np.arange(chosen.speeds_m_per_s[0], cut_out_m_per_s, _SPEED_STEP_M_PER_S)
    speeds = np.union1d(steps.round(6)[1:], [*chosen.speeds_m_per_s, cut_out_m_per_s])
    power_kw = chosen.power_at(speeds, cut_out_m_per_s).clip(max=curve.rated_power_kw)
    flying = power_kw > 0
    at_ring = speeds.clip(0.1) * (ring.height_m / curve.operating_height_m) ** shear_exponent
    if chosen.thrust_kn:
        thrust_kn = chosen.read("thrust_kn", speeds)
    elif chosen.tension_kn:
        thrust_kn = chosen.read("tension_kn", speeds) * np.cos(elevation_rad)
    else:
        thrust_kn = power_kw / (curve.extraction_efficiency * at_ring)
    thrust = flying * 1e3 * thrust_kn / ring.wind_force_n(at_ring)
    if pumping := _has_phases(chosen):
        _require_balance(chosen)

    return FarmUnit(
        curve.rated_power_kw,
        curve.operating_height_m,
        cut_out_m_per_s,
        Curves(speeds, power_kw, thrust),
        ring,
        envelope,
        span_m,
        loops_m=[path.rim_m(LOOP_SAMPLES)],
        airborne_kg={"wing": curve.mass_kg} if curve.mass_kg else {},
        cycle_at=partial(_cycle, chosen, cut_out_m_per_s) if pumping else None,
    )


def farm_assumptions(curve: PowerCurve, shear_exponent: float) -> list[str]:
    """List what `curve_unit` assumes beyond the assumptions of the curve."""
    chosen = _for_shear(curve, shear_exponent)
    notes = ["The unit flies a circle of path_radius_deg, and never leaves the cone around it."]
    if len(curve.curves) > 1:
        notes.append(
            f"The farm takes curve {curve.curves.index(chosen) + 1} of {len(curve.curves)}, whose "
            f"wind profile is nearest to a power law of exponent {shear_exponent:g}."
        )
    if chosen.tension_kn and not chosen.thrust_kn:
        notes.append("The thrust is the mean tension times the cosine of the elevation.")
    elif not chosen.thrust_kn:
        notes.append(
            "The thrust, and with it the wake loss, is an estimate: the power over "
            f"{curve.extraction_efficiency:.3g} times the wind speed. Give tension_kn or thrust_kn."
        )
    if not _has_phases(chosen):
        notes.append(f"The output counts as steady, since not all of {', '.join(PHASES)} is known.")
    return notes


def _for_shear(curve: PowerCurve, shear_exponent: float) -> Curve:
    return curve.curves[curve.nearest(curve.fit(power_law_wind([10.0], shear_exponent)))[0]]


def _has_phases(curve: Curve) -> bool:
    return all(getattr(curve, name) and any(getattr(curve, name)) for name in PHASES)


def _phases(curve: Curve, speed_m_per_s: float) -> Cycle:
    """Make the cycle of the given phases, with a pause for the rest of the period."""
    out_kw, in_kw, out_s, in_s = (float(curve.read(name, speed_m_per_s)) for name in PHASES)
    period_s = float(curve.read("period_s", speed_m_per_s)) if curve.period_s else 0.0
    pause_s = round(period_s - out_s - in_s, 6)
    if out_s + in_s == 0:
        raise FarmError("unit", f"the phases at {speed_m_per_s:g} m/s take no time; correct them")
    return Cycle.of_steps((out_s, out_kw), (pause_s, 0), (in_s, -abs(in_kw)))


def _cycle(curve: Curve, cut_out_m_per_s: float, speed_m_per_s: float) -> Cycle:
    """Make the cycle whose mean is the curve's, by spreading the transitions' energy evenly."""
    phases = _phases(curve, speed_m_per_s)
    mean_kw = curve.power_at(np.array(speed_m_per_s), cut_out_m_per_s)
    return Cycle(phases.durations_s, phases.power_kw + mean_kw - phases.mean_kw)


def _require_balance(curve: Curve) -> None:
    for speed, power_kw in zip(curve.speeds_m_per_s, curve.power_kw, strict=True):
        mean_kw = _phases(curve, speed).mean_kw
        if power_kw > 0 and abs(mean_kw - power_kw) > _GREATEST_IMBALANCE * max(curve.power_kw):
            raise FarmError(
                "unit",
                f"at {speed:g} m/s, reel-out and reel-in give a mean of {mean_kw:.4g} kW but the "
                f"curve has {power_kw:.4g} kW; check their units and times",
            )
