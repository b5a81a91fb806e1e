"""From a conductivity to boundary data."""
