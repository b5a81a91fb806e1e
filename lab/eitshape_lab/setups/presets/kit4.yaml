# The tank of the Open 2D EIT data archive, doi:10.5281/zenodo.1203914. Lengths in metres.
format: 1
domain: {radius: 0.14}
electrodes: {count: 16, first_angle: 90, direction: clockwise, width: 0.025}
protocol:
  drive: [
    adjacent, skip-1, skip-2, skip-3,
    [2, 1], [3, 1], [4, 1], [5, 1], [6, 1], [7, 1], [8, 1], [9, 1], [10, 1], [11, 1], [12, 1], [13, 1],
    [14, 1], [15, 1], [16, 1]]
  measure: adjacent
  driven: kept
variables: [Uel]
