# How small, deep, faint and close objects can be: snakemake --cores all --configfile config/resolution.yaml
format: 1
run: resolution
shapes:
  # One disk, at `offset` from the centre. Its depth below the wall is 1 - offset.
  spot:
    inclusions: [{shape: disk, center: [$offset, 0], radius: $radius, conductivity: 2}]
  faint:
    inclusions: [{shape: disk, center: [0.4, 0], radius: 0.1, conductivity: $conductivity}]
  # With these radii, the right disk's x equals the gap between the disks. So as the gap grows, that disk
  # also comes nearer to the wall, where it is easier to see.
  pair:
    inclusions:
      - {shape: disk, center: [-0.2, 0.3], radius: 0.1, conductivity: 2}
      - {shape: disk, center: [$gap, 0.3], radius: 0.1, conductivity: 2}
  nothing: {inclusions: []}
grid:
  shapes:
    - spot: {radius: [0.01, 0.02, 0.04, 0.08], offset: [0, 0.3, 0.6, 0.8]}
    - faint: {conductivity: [1.01, 1.03, 1.1, 1.3, 2]}
    - pair: {gap: [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6]}
    - nothing
  noise: [1e-4, 1e-3, 1e-2]
  noise_scale: [background]
  m: [8, 16, 32]
  h: [0.04]
  forward: [integral]
  seeds: 20
figures:
  phase: {x: radius, y: offset, value: detected, panels: [m, noise], where: {shape: spot}}
  detection: {x: snr, value: detected, curves: m, where: {shape: [spot, faint], snr: {min: 1, max: 100}}}
  parting: {x: gap, value: right, curves: noise, panels: m, where: {shape: pair}}
  failures: {worst: 12, value: centroid_distance, where: {shape: [spot, faint], snr: {min: 10}, objects: {min: 1}}}
tables:
  gaps: {rows: [m, gap], columns: noise, value: right, where: {shape: pair}}
numbers:
  emptyRight: {value: right, where: {shape: nothing}}
  faintDetected: {value: detected, where: {shape: [spot, faint], snr: {min: 4, max: 6}}}
