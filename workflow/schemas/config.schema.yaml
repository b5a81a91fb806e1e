$schema: https://json-schema.org/draft/2020-12/schema
# A key of the grid that has `axis` is a column of the tables. `of` says what it belongs to: the scene, its
# measurement, the solver, or the draw, which varies within a job. `usual` is its value where a config does not name it.
description: A run of the eitshape workflow. Wherever a list is asked for, one value will do.
type: object
additionalProperties: false
properties:
  format:
    description: The version of this format.
    type: integer
    const: 1
    default: 1
  run:
    description: The name of the folder under results/. Without it, the stem of the config file is used.
    type: string
    pattern: '^\w([\w .+-]{0,62}\w)?$'
  shapes:
    description: >-
      Your own phantoms by name, each given as {inclusions}, or as the path of a YAML file, an array or a picture.
      A value such as $radius is a parameter. A measured scene is {data, reference, setup, truth}, and a ready set is
      {ktc2023: FOLDER} or {kit4: FOLDER}.
    type: object
    default: {}
  domains:
    description: Your own domains by name, each with any of outline, holes, mesh, regions, arc and background, or the path of such a file.
    type: object
  setups:
    description: Your own rigs by name, each as the path of a setup file, its keys, or the name of a preset.
    type: object
  python:
    description: >-
      A Python file, whose functions may be named as shapes, currents, α, penalties, methods and metrics.
      Parameters of a function are swept as in {tsvd: {rank: [20, 40]}}.
    type: string
  depends:
    description: >-
      Files, folders or patterns such as "nets/*.pt" that your functions read in a way that eitshape cannot see,
      as through h5py, a C library or another process. A change in one reruns the jobs of your functions.
      A rule of your own may make them.
    type: array
    items: {type: string}
  grid:
    description: Every combination of these lists is reconstructed and scored.
    type: object
    additionalProperties: false
    required: [shapes]
    properties:
      shapes:
        description: >-
          Names under `shapes`, functions of your own, or ready shapes such as circle, loop, random and ball.
          The parameters of a family are swept as in {spot: {radius: [0.02, 0.05]}}.
        type: array
        items: {type: [string, object]}
      domain:
        description: Names under `domains`, or disk. By default the unit disk, or the ball for shapes in 3D.
        type: array
        items: {type: string}
      currents:
        description: >-
          For V: trigonometric, dipoles, {dipoles: {width: 0.1}}, {focused: {x: 0.6, y: 0, radius: 0.3}},
          a function of yours, or the path of a table.
        type: array
        items: {type: [string, object]}
        axis: {of: measurement, usual: trigonometric}
      true_domain:
        description: Where the data are simulated, while the solver assumes `domain`. Names under `domains`, disk, or same.
        type: array
        items: {type: string}
        axis: {of: measurement, usual: same}
      setup:
        description: Names under `setups`, presets such as kit4, or continuum for the matrix V beside them.
        type: array
        items: {type: string}
        axis: {of: measurement, usual: none}
      condition:
        description: >-
          The errors of a rig: ideal, a name such as drift or laboratory, or their sizes, as {misplaced: [0.5, 1], gains: 1%}.
        type: array
        items: {}
        axis: {of: measurement, usual: ideal}
      noise:
        description: The relative noise δ, as 0.01 or 1%. A measured scene gets none unless this is given.
        type: array
        items: {type: number, minimum: 0, exclusiveMaximum: 1}
        default: [0.01]
        axis: {of: draw}
      noise_model:
        description: The noise's distribution. `relative` is in proportion to each entry. It may be a function of yours.
        type: array
        items: {enum: [gaussian, uniform, relative]}
        default: [gaussian]
        axis: {of: draw}
      noise_scale:
        description: >-
          What δ is a share of. `signal` is the paper's ‖E‖ = δ‖V‖. `background` is ‖E‖ = δ‖F(σ₀)‖, or δ times the
          norm of the empty tank's voltages, and so does not shrink with the object. With `entry`, δ is the
          deviation of each entry, whatever the currents.
        type: array
        items: {enum: [signal, background, entry]}
        axis: {of: draw, usual: signal}
      m:
        description: The currents; even on the disk, L(L + 2) on the ball. Without `electrodes` or a `setup` it is 32, or 80.
        type: array
        items: &m {type: integer, minimum: 2, maximum: 256}
      electrodes:
        description: Numbers of evenly spaced electrodes that cover half the wall of the `domain`.
        type: array
        items: {type: integer, minimum: 4, maximum: 128}
      protocol:
        description: The drive for `electrodes`, as in a setup, such as adjacent, skip-2, a list of pairs or {file}.
        type: array
        items: {}
        default: [adjacent]
      alpha:
        description: Numbers above 0, and rules.
        type: array
        items:
          anyOf: [{type: number, exclusiveMinimum: 0}, {enum: [auto, paper, discrepancy, gcv, logarithmic]}]
        default: [auto]
        axis: {of: draw}
      seeds:
        description: How many noise draws each case gets, numbered from 0; or a list of their numbers. A shape may take the seed too.
        oneOf: [{type: integer, minimum: 1}, {type: array, items: {type: integer, minimum: 0}}]
        default: 1
      draws:
        description: How many noise draws each seed gets, so that one scene of a seeded shape can have several.
        type: integer
        minimum: 1
      h:
        description: The mesh size in radii. If not given it is 0.02 on the disk, 0.08 on the ball, 0.04 with `electrodes`.
        type: array
        items: &h {type: number, minimum: 0.002, maximum: 0.5}
        axis: {of: solver}
      degree:
        description: The degree k of the space W_h. Electrodes take 0 only.
        type: array
        items: {type: integer, minimum: 0, maximum: 2}
        default: [0]
        axis: {of: solver}
      penalty:
        description: The penalty b. It is l2 for `m` and tapered for `electrodes` if not given.
        type: array
        items: {enum: [l2, depth, h1, tapered]}
        axis: {of: solver}
      length:
        description: The penalty's length scale in radii. It is 0.1 for `m` and 0.17 for `electrodes` if not given.
        type: array
        items: {type: number, exclusiveMinimum: 0, maximum: 10}
        axis: {of: solver}
      method:
        description: Iterative and unsquared are the two readings of the paper's baseline.
        type: array
        items: {enum: [direct, one_step, cayley, bounded, refined, iterative, unsquared, factorization, monotonicity, dbar, gauss_newton, total_variation]}
        default: [direct]
        axis: {of: solver}
      data:
        description: The real forward problem, or V = S(κ). Electrodes take nonlinear only.
        type: array
        items: {enum: [nonlinear, linear]}
        default: [nonlinear]
        axis: {of: scene}
      forward:
        description: How V is simulated. `integral` is faster and more exact, for separate inclusions in the unit disk.
        type: array
        items: {enum: [elements, integral]}
        axis: {of: scene, usual: elements}
      part:
        description: The part of κ that is imaged and scored, for shapes with a complex conductivity.
        enum: [real, imaginary]
      objects:
        description: False skips the search for objects, and leaves the scores that need it empty.
        type: boolean
      metrics:
        description: >-
          Further columns of the tables: functions of your own, and the ready amplitude_response, position_error,
          blur, shape_deformation, ringing and ktc_score.
        type: array
        items: {type: string}
  compare:
    description: How the grid's methods are compared. Without it, they are compared with direct, or with the first.
    type: object
    additionalProperties: false
    properties:
      baseline: {description: The method that each other one is set against., type: string}
      score: {description: The column of metrics.csv to compare and to tune by. It is dice if not given., type: string}
      better:
        description: Which way a score of your own is better. It is higher if not given.
        enum: [higher, lower]
      tune:
        description: A number of further seeds, on which each method's α and parameters are chosen for each noise.
        type: integer
        minimum: 1
      tune_on:
        description: The shapes to tune on, as in the grid. By default they are the grid's simulated ones.
        type: array
        items: {type: [string, object]}
  figures:
    description: Figures of your own by name. Each is a heat map if it has a `y`, a gallery if it has `worst`, and else curves.
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      required: [value]
      properties:
        value: &value {description: 'A score, such as dice or one of your `metrics`.', type: string}
        x: &axis {description: 'An axis of the grid, a parameter of a shape or a method, or a score.', type: string}
        y: *axis
        curves: &axes {description: One or more of the names that `x` takes., type: array, items: {type: string}}
        panels: *axes
        worst: {description: How many rows the gallery shows., type: integer, minimum: 1, maximum: 48}
        better: {description: Which way the gallery's score is better., enum: [higher, lower]}
        where: &where
          description: "The rows to show, as {shape: spot, m: [8, 16], snr: {min: 1, max: 50}}."
          type: object
  tables:
    description: Tables of your own by name, as CSV and LaTeX.
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      required: [value, rows]
      properties: {value: *value, rows: *axes, columns: *axis, where: *where}
  numbers:
    description: Means for the text of a paper. Each name becomes a macro in tables/numbers.tex.
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      required: [value]
      properties: {value: *value, where: *where}
  names:
    description: "What figures and LaTeX tables call a method, a rule, a shape, an axis or a score, as {direct: One-step FEM}."
    type: object
  convergence:
    description: The orders of the errors for your shapes. Each of h, m and noise is one study; without any, all run.
    type: object
    additionalProperties: false
    required: [shapes]
    properties:
      shapes: {description: As in the grid., type: array, items: {type: [string, object]}}
      domain: {description: As in the grid., type: array, items: {type: string}}
      currents: {description: As in the grid., type: array, items: {type: [string, object]}}
      alpha: {description: As in the grid. It is paper if not given., type: array, items: {type: string}}
      penalty: {description: As in the grid. It is l2 if not given., type: array, items: {type: string}}
      method: {description: As in the grid. It is direct if not given., type: array, items: {type: string}}
      noise_model: {description: As in the grid., type: array, items: {enum: [gaussian, uniform, relative]}}
      metrics: {description: 'Norms of your own, each of which adds columns.', type: array, items: {type: string}}
      seeds:
        description: The noise draws, as in the grid. There are 5 if not given.
        oneOf: [{type: integer, minimum: 1}, {type: array, items: {type: integer, minimum: 0}}]
      expected:
        description: "The order that you expect of each study, as {noise: 0.5}, in place of the paper's."
        type: object
        additionalProperties: false
        properties:
          h: {description: In the mesh size., type: number}
          m: {description: In the number of currents., type: number}
          noise: {description: In the noise., type: number}
      h: {description: Mesh sizes., type: array, items: *h}
      degree:
        description: The degrees for the study in h; all if not given.
        type: array
        items: {type: integer, minimum: 0, maximum: 2}
      m: {description: Numbers of currents., type: array, items: *m}
      noise:
        description: Levels of noise.
        type: array
        items: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  paper:
    description: If present, the paper's examples are run and drawn.
    type: object
    additionalProperties: false
    properties:
      m:
        description: The number of currents in the examples.
        type: integer
        minimum: 2
        maximum: 256
        multipleOf: 2
        default: 32
      h:
        <<: *h
        description: The mesh size in the examples.
        default: 0.02
      studies:
        description: Whether to run the convergence studies and write checks.csv.
        type: boolean
        default: true
