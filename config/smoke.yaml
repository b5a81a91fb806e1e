# Every stage of a sweep in a few seconds.
format: 1
run: smoke
shapes:
  egg:
    inclusions:
      - {shape: ellipse, center: [0.2, -0.3], semi_axes: [0.35, 0.2], angle: 30, conductivity: 0.5}
grid:
  shapes: [egg, loop]
  noise: [1%]
  m: [16]
  h: [0.08]
  alpha: [paper, auto]
  seeds: 2
