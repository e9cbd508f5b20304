"""One module per command, named like it, with a function `command`. Heavy imports go inside that."""
