"""From files to result folders, for the command and the workflow alike."""
