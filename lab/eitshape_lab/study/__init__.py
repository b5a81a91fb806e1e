"""The lab's part of the workflow."""
