"""The compiled kernels. They allocate nothing: Python hands them their working arrays."""
