"""The command line: a module per command, which parses options and prints tables."""
