"""From boundary data to κ, and from κ to shapes."""
