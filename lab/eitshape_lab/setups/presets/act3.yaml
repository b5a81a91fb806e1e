# The Rensselaer ACT 3 tank, with electrode 32 on the +x axis. Lengths in metres.
format: 1
domain: {radius: 0.15}
electrodes: {count: 32, first_angle: 11.25, direction: counter-clockwise, width: 0.025}
protocol: {drive: trigonometric, measure: potentials}
