"""Rule out sectors by merit before their gears are matched, where the wanted ratios are loose."""
