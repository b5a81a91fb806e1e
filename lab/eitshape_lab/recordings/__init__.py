"""Files of voltages, for the commands."""
