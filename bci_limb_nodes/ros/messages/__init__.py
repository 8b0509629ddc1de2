"""The topics, and the conversion between their messages and the core's values."""
