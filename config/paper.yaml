# The default run: the paper's examples, the convergence studies and the verdicts.
format: 1
run: paper
paper: {m: 32, h: 0.02, studies: true}
grid:
  shapes: [circle, arch, loop, two_circles]
  noise: [0.01, 0.05]
  m: [32]
  alpha: [paper, auto, discrepancy, gcv, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6]
  seeds: 5
