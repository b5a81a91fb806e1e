"""The statistical model of a rig's errors."""
