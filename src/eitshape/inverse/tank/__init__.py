"""From the voltages of real electrodes to observations for the one solver."""
