"""Give the wanted ratios to a layout's gears in every way that the ties between ratios allow."""
