# Sheffield Mk 1, on a round body. Lengths in radii.
format: 1
domain: {radius: 1}
electrodes: {count: 16, first_angle: 90, direction: clockwise, width: 0.1}
protocol: {drive: adjacent, measure: adjacent, gains: true}  # the hardware levels each channel
