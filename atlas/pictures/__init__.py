"""Diagrams and plots. Each function returns its figure, and draws on `ax` if given one."""
