# The config's `figures`, `tables` and `numbers`.
GALLERIES = {name: view for name, view in VIEWS["figures"].items() if view["worst"]}
PLOTS = {name: view for name, view in VIEWS["figures"].items() if not view["worst"]}
NAMED_FILES |= {figure(name): f"figures: {name}" for name in VIEWS["figures"]}
NAMED_FILES |= {table(name, kind): f"tables: {name}" for name in VIEWS["tables"] for kind in ("csv", "tex")}
if VIEWS["numbers"]:
    NAMED_FILES.setdefault(table("numbers", "tex"), "numbers")
TARGETS += NAMED_FILES


if PLOTS:

    rule config_figures:
        input:
            parts=SCORED,
        output:
            *sweep_files("", PLOTS),
        log:
            f"{RUN}/logs/figures/config_figures.log",
        benchmark:
            f"{RUN}/benchmarks/figures/config_figures.tsv"
        conda:
            ENVIRONMENT
        params:
            task=sweep_task("", PLOTS.get, PLOTS),
        script:
            "../../scripts/figures/views.py"


if GALLERIES:

    rule worst_rows:
        input:
            unpack(stored_rows_inputs),
        output:
            *sweep_files("", GALLERIES),
        log:
            f"{RUN}/logs/figures/worst_rows.log",
        benchmark:
            f"{RUN}/benchmarks/figures/worst_rows.tsv"
        conda:
            ENVIRONMENT
        resources:
            mem_mb=stored_rows_memory,
            runtime=stored_rows_minutes,
        params:
            task=sweep_task("", GALLERIES.get, GALLERIES, stored_jobs),
        script:
            "../../scripts/figures/worst.py"


if VIEWS["tables"]:

    rule config_tables:
        input:
            SCORED,
        output:
            *[path for name in VIEWS["tables"] for path in config_table_files(name)],
        log:
            f"{RUN}/logs/config_tables.log",
        benchmark:
            f"{RUN}/benchmarks/config_tables.tsv"
        conda:
            ENVIRONMENT
        params:
            task=fixed_task(**LOOK, views=VIEWS["tables"]),
        script:
            "../../scripts/config_tables.py"


if VIEWS["numbers"]:

    rule numbers:
        input:
            SCORED,
        output:
            table("numbers", "tex"),
        log:
            f"{RUN}/logs/numbers.log",
        benchmark:
            f"{RUN}/benchmarks/numbers.tsv"
        conda:
            ENVIRONMENT
        params:
            task=fixed_task(**LOOK, views=VIEWS["numbers"]),
        script:
            "../../scripts/macros.py"
