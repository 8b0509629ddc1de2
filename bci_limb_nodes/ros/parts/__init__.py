"""The parts that nodes are built from."""
