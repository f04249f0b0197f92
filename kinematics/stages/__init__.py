"""Tooth counts for fixed-axis trains of one to four stages."""
