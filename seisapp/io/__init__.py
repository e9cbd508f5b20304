"""Files and FDSN in, files out: the only place that knows formats."""
