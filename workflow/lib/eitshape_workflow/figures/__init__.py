"""What several of the scripts that draw have in common."""
