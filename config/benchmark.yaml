# The methods against each other: snakemake --cores all --configfile config/benchmark.yaml
# For measured data add: --config 'benchmark={ktc2023: FOLDER, kit4: FOLDER}'
format: 1
run: benchmark
benchmark:
  scenes: 112
  methods: [paper, pyeit, direct, bounded, refined]
grid:
  shapes: [disk, centred_disk, arch, loop, two_circles, square, L]
  noise: [1%]
  method: [direct, bounded, refined]
  seeds: 10
