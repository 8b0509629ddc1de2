"""A robot as data: its URDF and its profile."""
