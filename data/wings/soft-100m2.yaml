format: 1
kind: soft
source: >-
  The unit of P. Faggiani and R. Schmehl, Design and Economics of a Pumping Kite Wind Park (2018),
  flown by the quasi-steady model of van der Vlugt, Bley, Noom and Schmehl (2019)
assumptions:
  - The kite is a design study that was never built.
  - The study gives no efficiencies, winch limits or bounds on the cycle, so these are assumed.
  - The rating is the computed peak of electrical power, not the study's nameplate of 60 kW.
  - Flight is quasi-steady, with no time lost in turns or changes of phase, and no standby power.
  - >-
    Measurements lie on both sides of this model. Scaled to 180 m², it gives 19 to 39 % less than
    SkySails' measured curve from 8 m/s up. For a 25 m² kite in measured wind, its optimum is 1.25
    to 2.05 times the power of test flights that did not aim at energy.

# scaled_to_m2: 250               # scales all that depends on size, by assumed laws
rated_power_kw: 43.6              # computed: the most at any whole speed of the reference wind
nameplate_kw: 60                  # for costs only
objective: mechanical             # as in the study; or `electrical`
operating_height_m: 100           # assumed; the cut-out is judged here
cut_out_m_per_s: 25               # assumed

area_m2: 100
projected_area_m2: 72
span_m: 16                        # assumed; only a farm uses it
kite_mass_kg: 48
control_unit_mass_kg: 16
max_wing_loading_n_per_m2: 450    # assumed to be of the projected area
powered_lift_coefficient: 0.8
powered_drag_coefficient: 0.2
depowered_lift_coefficient: 0.3
depowered_drag_coefficient: 0.1
turning_radius_m: 50

tether_length_m: 1500             # from the study's example of spacing
tether_diameter_m: 0.012
tether_density_kg_per_m3: 724     # of the quasi-steady model
tether_drag_coefficient: 1.1      # of the quasi-steady model
machine_power_kw: 100             # assumed to limit the mechanical power at every instant

# All below is assumed.
min_tension_kn: 1
max_reel_speed_m_per_s: 8
generator_efficiency: 0.9
motor_efficiency: 0.9
storage_efficiency: 0.95
traction_azimuth_deg: 10
traction_course_deg: 100          # 90 is level flight, and more climbs
elevation_deg: [20, 60]
shortest_tether_m: [200, 1000]
least_stroke_m: 100
# min_transition_s: 20            # as in a measured flight; the study has none
