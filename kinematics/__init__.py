"""Speeds, torque, efficiency, geometry, and the tooth and gearbox searches."""
