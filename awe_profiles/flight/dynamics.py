"""The six-degree-of-freedom motion of a tethered rigid wing in drag mode (Malz 2020).

Earth frame: origin at the ground station, x along the wind, z up. Body frame: forward, right, down.
With position q, velocity v, attitude R, body rates w, air velocity a = v - wind(q_z) and rotor
braking force f:

    m_i dv/dt = f_aero - (rho C_T d l / 8) |a| a - f a / |a| - m_g g e_z - lambda q
    dR/dt     = R (w x + kappa / 2 (I - R'R))
    J dw/dt   = moment - w x J w
    power     = efficiency f |a|

The multiplier lambda follows from c'' + 2 kappa c' + kappa² c = 0 for c = (q'q - l²) / 2. Both
invariants decay at the rate kappa, which makes plain periodicity of every state well posed.

The control is the power, not f. A force held over an interval makes power ripple with airspeed, so
that a wing capped at every instant would stay up to 0.7 % short of its rating on our grid.
"""

import casadi as ca
import numpy as np

from awe_profiles.flight.wing import Coefficient, Wing
from awe_profiles.wind.profiles import COEFFICIENTS, SEGMENTS, spline_basis

_STABILISATION_PER_S = 1.0

POSITION, VELOCITY, ATTITUDE = slice(0, 3), slice(3, 6), slice(6, 15)
BODY_RATES, SURFACES = slice(15, 18), slice(18, 21)
STATES = 21
# The fictitious force and moment act only during a cold start.
SURFACE_RATES, POWER = slice(0, 3), 3
FICTITIOUS_FORCE, FICTITIOUS_MOMENT = slice(4, 7), slice(7, 10)
CONTROLS = 10
WIND_PARAMETERS = 2 * COEFFICIENTS + 1
OUTPUTS = ("tension_n", "airspeed_m_per_s", "alpha_rad", "beta_rad")


def equations_of_motion(wing: Wing) -> ca.Function:
    """(state, control, wind parameters, realism) -> (state rate, OUTPUTS), all in SI units.

    `realism` fades from the fictitious force and moment (0) to the aerodynamic ones (1).
    """
    state, control = ca.SX.sym("state", STATES), ca.SX.sym("control", CONTROLS)
    wind, realism = ca.SX.sym("wind", WIND_PARAMETERS), ca.SX.sym("realism")
    position, velocity, rates = state[POSITION], state[VELOCITY], state[BODY_RATES]
    attitude = ca.reshape(state[ATTITUDE], 3, 3)
    density, tether = wind[-1], wing.tether

    air_velocity = velocity - _wind_vector(wing.height_band_m, wind, position[2])
    airspeed = ca.norm_2(air_velocity)
    forward = air_velocity / airspeed
    body_air_velocity = attitude.T @ air_velocity
    alpha = body_air_velocity[2] / body_air_velocity[0]
    beta = body_air_velocity[1] / body_air_velocity[0]

    lengths_m = ca.DM([wing.span_m, wing.mean_chord_m, wing.span_m])
    reduced_rates = lengths_m * rates / (2 * airspeed)
    inputs = {
        "constant": 1,
        "alpha": alpha,
        "alpha_squared": alpha**2,
        "beta": beta,
        "beta_squared": beta**2,
        **dict(zip(("roll_rate", "pitch_rate", "yaw_rate"), reduced_rates.nz, strict=True)),
        **dict(zip(("aileron", "elevator", "rudder"), state[SURFACES].nz, strict=True)),
    }

    def value(coefficient: Coefficient) -> ca.SX:
        return ca.SX(sum(factor * inputs[name] for name, factor in coefficient))

    aerodynamics = wing.aerodynamics
    pressure_pa = density * airspeed**2 / 2
    upward = ca.cross(attitude[:, 1], forward)
    upward /= ca.norm_2(upward)
    aerodynamic_force = (pressure_pa * wing.area_m2) * (
        value(aerodynamics.lift) * upward
        - value(aerodynamics.drag) * forward
        + value(aerodynamics.side) * ca.cross(forward, upward)
    )
    aerodynamic_moment = (pressure_pa * wing.area_m2 * lengths_m) * ca.vertcat(
        value(aerodynamics.roll), value(aerodynamics.pitch), value(aerodynamics.yaw)
    )

    braking_force = control[POWER] / (wing.efficiency * airspeed)
    force = (
        realism * aerodynamic_force
        + (1 - realism) * control[FICTITIOUS_FORCE]
        - (pressure_pa * wing.tether_drag_area_m2 + braking_force) * forward
        - ca.DM([0, 0, wing.weight_n])
    )
    moment = realism * aerodynamic_moment + (1 - realism) * control[FICTITIOUS_MOMENT]

    inertial_mass_kg = wing.inertial_mass_kg
    kappa = _STABILISATION_PER_S
    stretch = (ca.sumsqr(position) - tether.length_m**2) / 2
    radial = ca.sumsqr(velocity) + 2 * kappa * ca.dot(position, velocity) + kappa**2 * stretch
    multiplier = (ca.dot(position, force) + inertial_mass_kg * radial) / ca.sumsqr(position)

    inertia = ca.DM(wing.inertia_kg_m2)
    drift = ca.DM.eye(3) - attitude.T @ attitude
    rate = ca.vertcat(
        velocity,
        (force - multiplier * position) / inertial_mass_kg,
        ca.vec(attitude @ (ca.skew(rates) + kappa / 2 * drift)),
        (moment - ca.cross(rates, inertia * rates)) / inertia,
        control[SURFACE_RATES],
    )
    outputs = ca.vertcat(multiplier * tether.length_m, airspeed, alpha, beta)
    return ca.Function("motion", [state, control, wind, realism], [rate, outputs], {"cse": True})


def _wind_vector(band_m: tuple[float, float], wind: ca.SX, height_m: ca.SX) -> ca.SX:
    """The fitted profile at a symbolic height, through the spline's truncated-power form."""

    def powers(position: ca.SX | ca.DM) -> ca.SX | ca.DM:
        kinks = [ca.fmax(position - knot / SEGMENTS, 0) ** 3 for knot in range(1, SEGMENTS)]
        return ca.horzcat(position**0, position, position**2, position**3, *kinks)

    grid = np.linspace(0, 1, 4 * COEFFICIENTS)
    conversion = np.linalg.lstsq(powers(ca.DM(grid)).full(), spline_basis(grid), rcond=None)[0]
    basis = powers(ca.log(height_m / band_m[0]) / np.log(band_m[1] / band_m[0]))
    along, cross = wind[:COEFFICIENTS], wind[COEFFICIENTS:-1]
    return ca.vertcat(basis @ (conversion @ along), basis @ (conversion @ cross), 0)
