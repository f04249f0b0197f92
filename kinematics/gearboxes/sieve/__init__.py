"""Prove quickly that a lever layout has no match, as nearly all have none."""
