"""Multi-speed gearboxes: layouts, their search from wanted ratios, and shift sequences."""
