"""The power-split gearbox of a flywheel hybrid, after Lima (1980), chapters 4 to 8."""
