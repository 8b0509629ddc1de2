"""What every node runs on: the base class, the executor and the process."""
