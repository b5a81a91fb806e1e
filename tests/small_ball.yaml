# config/ball.yaml in small, for the figure regression.
grid: {shapes: [torus], noise: [1%], m: [48], h: [0.13]}
convergence: {shapes: [ball], h: [0.45, 0.3, 0.22], m: [8, 15, 35]}
