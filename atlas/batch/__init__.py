"""Batch work: shards, the runner that maps them, and the atlas folder that they fill."""
