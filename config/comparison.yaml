# The paper's method against the classics: snakemake --cores all --configfile config/comparison.yaml
# Every method has five candidates, and its choice for each noise is made on scenes that are not tested on.
format: 1
run: comparison
grid:
  shapes: [random]
  seeds: 30
  noise: [0.1%, 1%, 5%]
  h: [0.04]
  alpha: [auto, 1e-7, 1e-6, 1e-5, 1e-4]
  method:
    - direct
    - cayley
    - bounded
    - refined
    - {factorization: {power: [0.5, 1, 2, 4, 8]}}
    - {monotonicity: {steps: [100, 300, 1000, 3000, 6000]}}
    - {dbar: {cutoff: [2.5, 3, 3.5, 4.5, 5.5]}}
    - {gauss_newton: {width: [0.04, 0.055, 0.07, 0.1, 0.14]}}
    - {total_variation: {weight: [0.3, 1, 3, 10, 30]}}
compare: {baseline: direct, tune: 8}
