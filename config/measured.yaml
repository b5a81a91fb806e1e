# Every measured set that has a truth. Name their folder:
# snakemake --cores all --configfile config/measured.yaml --config 'benchmark={measured: FOLDER}'
format: 1
run: measured
benchmark:
  measured: data
  methods: [direct, one_step, refined]
