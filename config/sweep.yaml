# 10,000 reconstructions: snakemake --cores all --configfile config/sweep.yaml
format: 1
run: sweep
grid:
  shapes: [circle, arch, loop, two_circles]
  noise: [0.1%, 0.5%, 1%, 2%, 5%]
  m: [8, 16, 24, 32, 48]
  alpha: [paper, auto, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8]
  seeds: 10
  objects: false  # the search for outlines is most of a row's time
