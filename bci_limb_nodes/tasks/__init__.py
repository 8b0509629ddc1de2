"""Things to get done with the limb, live or from replayed signals, and how well they went."""
