"""Decoders of surface EMG."""
