"""Spectra, stacks, polarisation, picking, velocities, attenuation and H/V."""
