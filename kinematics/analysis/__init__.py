"""Exact analysis of one gearbox: speeds, torques, power flow, efficiency, build checks, classes."""
