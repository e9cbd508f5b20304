"""What is true of SEIS and HP³ alone."""
