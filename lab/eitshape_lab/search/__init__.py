"""Which objects electrode data need."""
