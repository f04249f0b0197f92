"""Default mesh efficiencies (Lima 1980, section 5.3).

Seen from its carrier, a mesh hands the driven wheel this share of the driving wheel's power.
"""

EXTERNAL_EFFICIENCY = 0.98
INTERNAL_EFFICIENCY = 0.99
