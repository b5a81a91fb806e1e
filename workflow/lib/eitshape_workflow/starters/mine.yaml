# The method in mine.py against two others: snakemake --cores all --configfile config/mine.yaml
format: 1
run: mine
python: mine.py
grid:
  shapes: [arch, two_circles]
  noise: [0.1%, 1%]
  m: [16]
  h: [0.04]
  method: [direct, factorization, {tsvd: {rank: [20, 40]}}]
  seeds: 2
