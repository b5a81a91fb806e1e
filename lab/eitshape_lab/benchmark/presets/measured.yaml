# The measured sets that have a truth, as their makers publish it. lab/docs/benchmarks.md credits them.
# Paths start at the data's folder. An object is [sign of κ, x, y], in radii, and then its radius if that is known.
# The cases of a set share one solver. One whose files amend the setup in another way names a `rig` of its own.
Ottawa tank:
  setup: hard/tank.yaml
  cases:
    - {data: hard/tank_21.csv, reference: hard/tank_20.csv, objects: [[-1, 0.22, 0.2, 0.36]]}
    - {data: hard/tank_22.csv, reference: hard/tank_20.csv, objects: [[1, 0.31, -0.38, 0.06]]}
    - {data: hard/tank_23.csv, reference: hard/tank_20.csv, objects: []}
    - {data: hard/tank_24.csv, reference: hard/tank_23.csv, objects: [[-1, 0.55, -0.08, 0.42]]}
    - {data: hard/tank_25.csv, reference: hard/tank_23.csv, objects: [[1, -0.05, 0.37, 0.06]]}
Ottawa pail:
  setup: hard/pail.yaml
  reference: hard/pail_empty.csv
  cases:
    - {data: hard/pail_1.csv, objects: [[-1, 0, 0]]}
    - {data: hard/pail_2.csv, objects: [[-1, 0, 0.47]]}
    - {data: hard/pail_3.csv, objects: [[-1, 0, 0.47], [-1, 0.47, 0]]}
    - {data: ottawa-pail/low_ring.csv, reference: null, rig: Ottawa low ring, objects: [[-1, 0, 0.47]]}
ACT 3:
  setup: act3
  reference: act3/ACT2006r.txt
  cases:
    - {data: act3/ACT2000r.txt, objects: [[1, 0.05, -0.5], [-1, -0.48, 0.17], [-1, 0.53, 0.14]]}
Manchester:
  setup: &round {electrodes: {count: 16, first_angle: 90, direction: clockwise, width: 0.15}}
  reference: manchester/water_1.txt
  cases:
    - {data: manchester/metal_1.txt, objects: [[1, 0, 0.58]]}
    - {data: manchester/plastic_2_90.txt, objects: [[-1, 0, 0.58], [-1, -0.58, 0]]}
    - {data: manchester/4_phantoms_adj.txt, objects: [[-1, 0, 0.58], [-1, 0.58, 0], [1, 0, -0.58], [1, -0.58, 0]]}
    - {data: manchester/water_2.txt, objects: []}
CSV rig:
  setup: *round
  cases:
    - {data: csv-rig/metal1.csv, objects: [[1, 0, 0.57]]}
    - {data: csv-rig/metal1_plastic5.csv, objects: [[1, 0, 0.57], [-1, 0.57, 0]]}
Montreal:
  setup: *round
  reference: montreal/montreal_data_1995.mat:zc_h_demo3
  cases:
    - {data: montreal/montreal_data_1995.mat:zc_h_demo4, objects: []}
