# The verdicts on imperfect rigs: snakemake --cores all --configfile config/rigs.yaml
format: 1
run: rigs
benchmark:
  rigs: 240
  kinds: 8
  methods: [direct, one_step, refined]
