# Five methods on measured tanks, with equal tuning. Name the folders of the two sets:
# snakemake --cores all --configfile config/ranking.yaml --config 'shapes={KTC2023: {ktc2023: FOLDER}, KIT4: {kit4: FOLDER}}'
# Each method has five candidates. Its choice is made on simulated scenes in each tank, and no measured one.
format: 1
run: ranking
shapes:
  KTC2023: {ktc2023: data/ktc2023}
  KIT4: {kit4: data/kit4}
grid:
  shapes: [KTC2023, KIT4]
  condition: [laboratory]  # the errors of the simulated rigs, which have no other noise
  noise: [0]
  alpha: [auto, 1e-6, 1e-5, 1e-4, 1e-3]
  method:
    - direct
    - one_step
    - refined
    - {gauss_newton: {width: [0.04, 0.055, 0.07, 0.1, 0.14]}}
    - {total_variation: {weight: [0.3, 1, 3, 10, 30]}}
  metrics: [ktc_score]
compare: {baseline: direct, score: ktc_score, tune: 8, tune_on: [random]}
figures:
  ranking: {x: method, value: ktc_score, curves: shape}
  levels: {x: level, value: ktc_score, curves: method}
tables:
  ranking: {rows: method, columns: shape, value: ktc_score}
