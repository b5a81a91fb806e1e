# The paper's counterpart in 3D: snakemake --cores all --configfile config/ball.yaml
format: 1
run: ball
grid:
  shapes: [ball, two_balls, torus]
  noise: [0.1%, 1%, 5%]
  m: [80]
  alpha: [auto, paper, discrepancy]
  seeds: 3
convergence:
  shapes: [ball, two_balls, torus]
