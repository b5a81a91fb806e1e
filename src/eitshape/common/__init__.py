"""What every layer uses: errors, limits, messages, threads, and calls of a user's functions."""
