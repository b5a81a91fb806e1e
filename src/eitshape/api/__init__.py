"""The public API, and the one path from frames to a result that the command and the workflow share."""
