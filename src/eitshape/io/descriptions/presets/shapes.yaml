# The paper gives no sizes, places or conductivities for its objects. These are our choice.
circle:
  inclusions: [{shape: bump, center: [0.3, 0.3], radius: 0.4, conductivity: 2}]
arch:
  inclusions: [{shape: arch, center: [0, 0], inner_radius: 0.45, outer_radius: 0.65, conductivity: 2}]
loop:
  inclusions: [{shape: ring, center: [0, 0], inner_radius: 0.4, outer_radius: 0.6, conductivity: 2}]
two_circles:
  inclusions:
    - {shape: disk, center: [-0.4, -0.3], radius: 0.2, conductivity: 2}
    - {shape: disk, center: [0.4, 0.35], radius: 0.2, conductivity: 2}
square:
  inclusions:
    - {shape: polygon, vertices: [[-0.1, -0.5], [0.45, -0.5], [0.45, 0.05], [-0.1, 0.05]], conductivity: 2}
L:
  inclusions:
    - shape: polygon
      vertices: [[-0.5, 0.4], [-0.5, -0.5], [0.4, -0.5], [0.4, -0.2], [-0.2, -0.2], [-0.2, 0.4]]
      conductivity: 2
disk:
  inclusions: [{shape: disk, center: [0.3, 0.3], radius: 0.25, conductivity: 2}]
centred_disk:
  inclusions: [{shape: disk, center: [0, 0], radius: 0.3, conductivity: 2}]
ball:
  inclusions: [{shape: ball, center: [0.3, -0.2, 0.35], radius: 0.25, conductivity: 2}]
two_balls:
  inclusions:
    - {shape: ball, center: [-0.4, -0.3, 0.1], radius: 0.22, conductivity: 2}
    - {shape: ball, center: [0.35, 0.35, -0.2], radius: 0.22, conductivity: 0.5}
torus:
  inclusions: [{shape: torus, major_radius: 0.5, minor_radius: 0.17, axis: [0, 0.3, 1], conductivity: 2}]
