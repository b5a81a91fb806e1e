"""Each job records its task and the content of all that it read, and reruns if either differs."""
