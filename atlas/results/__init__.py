"""What the larger commands return, and the tables made from that."""
