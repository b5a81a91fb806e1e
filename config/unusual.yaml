# The verdicts on unusual rigs: snakemake --cores all --configfile config/unusual.yaml
format: 1
run: unusual
benchmark:
  unusual: 200
  methods: [direct, one_step]
