# How many currents focusing saves: snakemake --cores all --configfile config/focusing.yaml
format: 1
run: focusing
python: config/focusing.py
grid:
  # Two small disks in a region of the radius 0.3: in the centre, or 0.1 from the wall.
  shapes: [{pair: {offset: [0, 0.6]}}]
  currents: [trigonometric, dipoles, {focused: {x: [0, 0.6], y: 0, radius: 0.3}}]
  m: [4, 6, 8, 12, 16, 24, 32]
  # The same noise in each entry, whatever the currents. All of them have the norm 1.
  noise: [1e-6]
  noise_scale: [entry]
  forward: [integral]
  h: [0.04]
  alpha: [1e-14, 1e-13, 1e-12, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7]
  objects: false
  seeds: 30
compare: {tune: 10}  # each set of currents gets its best α for each m, from scenes of their own
names:
  focused(x=0, y=0, radius=0.3): focused on the centre
  focused(x=0.6, y=0, radius=0.3): focused at the wall
  offset: region at x
figures:
  focusing: {x: m, value: dice_half_peak, curves: currents, panels: offset}
