# snakemake --profile workflow/profiles/slurm --configfile config/sweep.yaml
# Add your site's slurm_partition and slurm_account under default-resources.
executor: slurm
jobs: 100
cores: 4 # at most, for one group of jobs
retries: 1 # with twice the memory and time
rerun-incomplete: true
latency-wait: 60
slurm-status-command: squeue # sacct needs accounting, and without it a failed job is never noticed
default-resources: # the rules whose needs grow with m and h state their own
  mem_mb: 1500 * attempt
  runtime: 10 * attempt
groups: # most jobs take seconds, so several share one submission
  mesh: prepare
  forward: prepare
  provenance: prepare
  reconstruct: sweep
  metrics: sweep
  tables: collect
  heat_maps: collect
  error_curves: collect
  score_curves: collect
  parameter_curves: collect
  config_figures: collect
  config_tables: collect
  numbers: collect
  discretisation: studies
  projection: studies
  regularisation: studies
  spectrum: studies
  total: studies
  linearisation: studies
  forward_order: studies
group-components:
  prepare: 8
  sweep: 8
  studies: 8
