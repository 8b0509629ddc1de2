"""Decoders as their papers describe them."""
