"""Serpentine belt geometry, equilibrium and vibration."""
