"""Self-contained HTML: the report on one file, and the browser for many designs."""
