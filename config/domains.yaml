# The paper's problem on other domains: snakemake --cores all --configfile config/domains.yaml
format: 1
run: domains
domains:
  ellipse: {outline: config/ellipse.csv}
  bean: {outline: config/bean.csv}
  half: {arc: [0, 0.5]}
  quarter: {arc: [0.125, 0.375]}
  core: {background: {inclusions: [{shape: disk, radius: 0.7, conductivity: 0.3}]}}
shapes:
  rod:
    inclusions: [{shape: disk, center: [0.15, 0.33], radius: 0.22, conductivity: 2}]
grid:
  shapes: [rod]
  domain: [disk, ellipse, bean, half, quarter, core]
  noise: [0.1%, 1%, 5%]
  method: [direct, bounded]
  seeds: 3
convergence:
  shapes: [rod]
  domain: [disk, ellipse, bean, half, quarter]
