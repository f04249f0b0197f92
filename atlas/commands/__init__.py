"""The Python function behind each command, with its result type."""
