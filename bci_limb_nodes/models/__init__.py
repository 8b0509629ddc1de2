"""A trained model: its file, the library, and running it on a signal."""
