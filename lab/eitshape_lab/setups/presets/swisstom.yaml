# Swisstom Pioneer, on a round body. Lengths in radii.
format: 1
domain: {radius: 1}
electrodes: {count: 32, first_angle: 90, direction: clockwise, width: 0.05}
protocol: {drive: skip-4, measure: skip-4}
