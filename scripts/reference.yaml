# What reference.py puts in each kind's page. Names, dimensions and units come from running the kind;
# only their meanings stand here.
#
#   drawn:  changes to the kind's example for its drawing
#   quick:  changes that make it cheap to run
#   cases:  further changes, under the words for them. A row names the first case that has it.
#           A job_id of zeros is a plane of a ring of dipoles, which radiates.

loop-field:
  page: loops.md
  drawn:
    loop: {shape: rectangle, length_m: 0.072, width_m: 0.042, wire_radius_m: 0.00025,
           winding: spiral, turns: 4, turn_pitch_m: 0.003}
    metal_z_m: -0.015
    grid: {x_m: &near {start: -0.055, stop: 0.055, count: 23}, y_m: *near, z_m: [0.01, 0.03, 0.06]}
  cases:
    a single x or y: &cut {grid: {x_m: [0, 0.01], y_m: 0, z_m: [0.05, 0.06]}}
    a single x and y: &line {grid: {x_m: 0, y_m: 0, z_m: [0.05, 0.06]}}
    "`exposure`": &exposure {exposure: {standard: icnirp-1998}}
    "`card`": &card {card: iso-14443}
  arrays:
    x_m: &x The grid's x
    y_m: &y Its y
    z_m: &z Its heights
    hx hy hz: The magnetic field
    <<: &dosimetry-arrays
      exposure_margin_db: How far the field is under the reference level
      card_field_a_per_m: The rms of the mean Hz through that card
      card_operates: Whether a card centred there operates
  figures:
    <<:
      - &field-figures
        field-<i>: Each component and the total on plane i, counted from 0
        field-section: The same on a vertical plane through the peak
        field-cut: The same on the grid's one vertical plane
        field-line: The same along the grid's one line
      - &dosimetry-figures
        exposure: The peak against height, with the reference level
        exposure-<i>: H on plane i, with that level as a contour
        card-<i>: Where on plane i a card operates, and where it is overdriven

pws:
  page: reconstruction.md
  drawn: {heights_m: [0.02, 0.07, 0.1]}
  cases:
    a scan of E: &radiated
      scan: {job_id: &rings "00000000000000000000000000000000", z_m: 0.2}
      frequency_hz: null
      heights_m: [0.25, 0.3]
    a single x or y: {grid: {x_m: [0, 0.01], y_m: 0}}
    a single x and y: {grid: {x_m: 0, y_m: 0}}
    equivalent sources: &sources
      method: equivalent-sources
      scan: {x_m: &few [-0.02, 0, 0.02], y_m: *few, z_m: 0.04,
             hz: {re: &bump [[1, 2, 1], [2, 4, 2], [1, 2, 1]], im: *bump}}
    "`next_points`":
      <<: *sources
      next_points: {count: 2, among: {x_m: [0.01, 0.03], y_m: [0.01, 0.03]}}
    "`far_field`": {far_field: {}}
    "`reference`": {<<: *radiated, reference: {job_id: *rings, z_m: 0.3}}
    "`exposure`": *exposure
    "`card`": *card
    "`other_field`": {<<: *radiated, other_field: true}
  arrays:
    x_m: The output points' x
    y_m: Their y
    z_m: The heights
    hx hy hz: The magnetic field, from a scan of H
    ex ey ez: The electric field
    uncertainty: The expected size of the field's error
    source_x_m: The x of the equivalent currents
    source_y_m: Their y
    source_jx source_jy: The electric current
    source_mx source_my: The magnetic current
    next_x_m next_y_m: The points to measure next, in order
    far_theta_deg: The angle from z
    far_phi_deg: Each cut's angle from x
    far_pattern_db: The level against the strongest direction
    far_directivity_dbi: The directivity
    far_e_theta far_e_phi: The far field times the distance
    far_valid: Whether the direction is valid
    reference_x_m: The reference plane's x
    reference_y_m: Its y
    reference_ex reference_ey reference_ez: The reference's field; `reference_hx` and so on for H
    compared_ex compared_ey compared_ez: The reconstruction at the same points, likewise
    sx sy sz: The mean power density
    <<: *dosimetry-arrays
  figures:
    uncertainty-<i>: The expected error on plane i
    sources: The equivalent currents
    next-points: The path through the next points
    far-field: Up to four cuts, with their valid angles
    reference: The reconstruction, the reference and their difference
    other-field-<i> other-field-section: The other field, drawn like the first
    power-density-<i>: The size of the power density on plane i
    <<: [*field-figures, *dosimetry-figures]

ring-array:
  page: rings.md
  quick: {plane_samples: 5}
  cases:
    dipoles: &dipoles {element: {type: short-dipole}}
    "`grid`": &grid {grid: {x_m: [0, 0.01], y_m: [0, 0.01], z_m: [0.5, 0.6]}}
    "`grid`, dipoles": {<<: [*grid, *dipoles]}
    "`grid`, a single x or y": *cut
    "`grid`, a single x and y": *line
    "`sweep_focal_distances_wl`": {sweep_focal_distances_wl: [4, 5]}
  arrays:
    axial_z_m: Distances along the axis
    axial_e: The field there
    ring: The rings' numbers, from 1
    ring_e: Each ring's share of that field
    ring_phase_deg: Its phase
    element_x_m element_y_m: The elements' positions
    weights: Their weights; for dipoles, the feed currents
    plane_x_m: The x of the next two planes
    plane_y_m: The focal plane's y
    plane_z_m: The xz plane's z
    xz_e: The field on the plane y = 0
    focal_e: The field on the plane at the focal distance
    axial_ex axial_ey axial_ez: In place of `axial_e`
    xz_ex xz_ey xz_ez: In place of `xz_e`
    focal_ex focal_ey focal_ez: In place of `focal_e`
    x_m: *x
    y_m: *y
    z_m: *z
    e: The field on the grid
    ex ey ez: In place of `e`
    sweep_focal_distance_m: The focal distances
    sweep_outer_radius_m sweep_peak_z_m sweep_focal_shift_m sweep_depth_of_field_m sweep_depth_of_field_6db_m:
      The outer radius and the summary's measures at each; NaN where there is no design or focus
  figures:
    axial: The field on the axis, with each ring's share and phase
    xz-plane: The field on the plane y = 0
    focal-plane: The spot, with cuts through it
    weights: &weights Each element's amplitude and phase
    sweep: The depth of field and the focal shift against the focal distance
    <<: *field-figures

etc-synthesis:
  page: toll-roads.md
  drawn: {tag_height_m: 1.2}
  quick: {array: {nx: 4, ny: 4, dx_wl: 0.6, dy_wl: 0.6}, edge_tolerance_m: 1}
  cases:
    "`hardware`": {hardware: {phase_step_deg: 5, trials: 20}}
  arrays:
    x_m: X of `grid`, across the lane
    y_m: Its Y, along the lane
    pattern_db: The level on the tags' plane, against the reference point
    detail_x_m: X of a finer grid around the guard
    detail_y_m: Its Y
    detail_pattern_db: The level there
    <<: &element-arrays
      element_x_m element_y_m: The elements' positions on the array's face
      weights: Their weights
    weights_quantised: The nearest weights that the hardware can set
    trial_sidelobe_db trial_floor_db: The sidelobe level and coverage floor of each simulated array
  figures:
    footprint: The level around the guard, with the areas and the worst sidelobe
    cuts: The level across and along the lane, through the reference point
    weights: *weights
    road: The level on the whole of `grid`
    hardware: The spread of the simulated arrays' levels

rfid-coverage: &coverage
  page: rfid.md
  drawn: &lanes {gantry: {antenna_x_m: [0, 3.5], lane_width_m: 3.5}}
  cases:
    "`gantry`": *lanes
  arrays:
    x_m: X, across the lane
    y_m: Y, along the lane
    z_m: The tag heights
    forward_dbm: The power at the tag, from the strongest antenna
    back_dbm: The power of its answer at the reader
    antenna_x_m: Each antenna's X
    antenna_forward_dbm: The power at the tag from each
    <<: *element-arrays
  figures:
    zone-<i>: The power at tag height i, with the zone's edge
    profile: The power along the lane, and the time in the zone at each speed
    section: The power on a vertical plane along the lane
    weights: *weights

rfid-design:
  <<: *coverage
  drawn: {}
  quick: {min_gain_dbi: 6, lateral_margin_db: 0, vertical_margin_db: 0, lane_width_m: 12}

# Its arrays and figures are named after its members', so its page gives the rules for them.
sweep:
  page: sweeps.md
