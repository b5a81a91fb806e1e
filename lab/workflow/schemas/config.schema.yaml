# The lab's keys of a config. They join those of the schema in workflow/schemas/.
measurements:
  description: Measured files, each with the options of `eitshape reconstruct`.
  type: array
  items:
    type: object
    additionalProperties: false
    required: [data]
    properties:
      name: {description: Of the result's folder; the stem of the first file if not given., type: string}
      data: {description: The matrices V or the voltages., type: array, items: {type: string}}
      reference: {description: Voltages without the objects., type: string}
      reference_frames: {description: 'Frames of the data to take as the reference: 1-20, or all.', type: string}
      frames: {description: 'Only these frames: 1-500, or 1-500:10 for every tenth.', type: string}
      dimension: {description: 3 if V is that of the unit ball., type: integer, minimum: 2, maximum: 3}
      column: {description: The column of a table that holds the voltages., type: string}
      reference_column: {description: 'The column that holds the reference: in its file, or else in the data.', type: string}
      ventilation: {description: Whether to find the breaths of a chest., type: boolean}
      no_objects: {description: Whether to write the images alone., type: boolean}
      part: {description: The part of κ to image., enum: [real, imaginary]}
      difference: {description: In what the reference differs., enum: [time, frequency]}
      setup: {description: A preset or a YAML file., type: string}
      method:
        description: As in the grid.
        enum: [direct, one_step, cayley, bounded, refined, absolute, iterative, unsquared, factorization, monotonicity, dbar, gauss_newton, total_variation]
      domain: {description: 'A YAML file with the outline, the arc or the background of V.', type: string}
      currents: {description: 'Those of V, if they are not trigonometric and its file does not state them.', type: string}
      alpha:
        description: A number or a rule.
        anyOf: [{type: number, exclusiveMinimum: 0}, {enum: [auto, paper, discrepancy, gcv, logarithmic]}]
      noise: {description: For the rules that need it., type: number, minimum: 0, exclusiveMaximum: 1}
      h: {description: The mesh size in radii., type: number, minimum: 0.002, maximum: 0.5}
      sign: {description: If all objects are of one kind., enum: [both, conductive, resistive]}
      drop: {description: Electrodes to leave out., type: array, items: {type: integer, minimum: 1}}
      current_order: {description: Of V., enum: [sin-cos, cos-sin, sines-first, cosines-first]}
      negate: {description: Whether V has the sign opposite to the paper's., type: boolean}
benchmark:
  description: Presets of the grid, which score methods against each other on ready sets of electrode data.
  type: object
  additionalProperties: false
  properties:
    measured:
      description: The folder of all measured sets that have a truth. They are judged into measured.csv.
      type: string
    kinds:
      description: The number of scenes of each kind, of each mismatch of body and model, and of rounds on quiet rigs. Odd seeds are held out.
      type: integer
      minimum: 0
      maximum: 1000
    ktc2023:
      description: A folder with the training or the evaluation set of KTC2023.
      type: string
    kit4:
      description: A folder with the files datamat_*.mat of the KIT4 archive.
      type: string
    scenes:
      description: The number of simulated scenes. The first 56 were used for tuning, and are reported apart.
      type: integer
      minimum: 0
      maximum: 10000
      default: 0
    rigs:
      description: The number of imperfect rigs on which verdicts are judged. Odd seeds are held out.
      type: integer
      minimum: 0
      maximum: 10000
    unusual:
      description: The number of scenes each with a gap in the electrodes, two belts, lost values, and two frequencies. Odd seeds are held out.
      type: integer
      minimum: 0
      maximum: 10000
    methods:
      description: >-
        As in the grid, with your own functions. Two baselines are cut at half their peak: paper is the L² penalty with
        the paper's α for 1 %, and pyeit needs that package.
      type: array
      takes_functions: true
      items: {enum: [paper, pyeit, direct, one_step, cayley, bounded, refined, iterative, unsquared, gauss_newton, total_variation]}
      default: [paper, direct, bounded, refined]
