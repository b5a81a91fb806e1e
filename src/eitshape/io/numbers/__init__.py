"""Arrays from text, spreadsheets, NumPy and MATLAB files."""
