"""Fills the lab's manual from the tables in results/reference/: ./run python lab/docs/lab_tables.py"""

TABLES: dict = {}
