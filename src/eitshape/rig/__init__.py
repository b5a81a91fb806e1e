"""From the voltages of electrodes to weighted data."""
