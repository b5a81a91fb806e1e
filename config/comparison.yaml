# The paper's method against the classics: snakemake --cores all --configfile config/comparison.yaml
format: 1
run: comparison
shapes:
  insulator:
    inclusions: [{shape: disk, center: [0.25, 0.1], radius: 0.55, conductivity: 0.02}]
  small:
    inclusions:
      - {shape: disk, center: [0.5, 0.2], radius: 0.08, conductivity: 20}
      - {shape: disk, center: [-0.3, -0.45], radius: 0.1, conductivity: 20}
  mixed:
    inclusions:
      - {shape: ellipse, center: [-0.4, 0.2], semi_axes: [0.35, 0.18], angle: 60, conductivity: 0.2}
      - {shape: polygon, vertices: [[0.2, -0.5], [0.65, -0.1], [0.2, 0.2]], conductivity: 5}
grid:
  shapes: [arch, L, insulator, small, mixed, random]
  noise: [0.1%, 1%, 5%]
  h: [0.03]
  method: [direct, cayley, bounded, refined, factorization, monotonicity, dbar, gauss_newton]
  seeds: 2
