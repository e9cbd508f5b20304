"""Stored data, runs and the workers that compute them."""
