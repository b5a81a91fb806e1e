"""A job is stale unless its record proves it fresh.

The record holds digests of the job's task, of all that it read and of all that it wrote. The job is fresh if
these still match, none of its rows failed, and every job before it is fresh.
"""
