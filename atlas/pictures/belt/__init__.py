"""The views of a belt drive."""
