"""Arguments and messages. NumPy is imported only once a command runs."""
