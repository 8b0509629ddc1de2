"""What the files in ``launch/`` are made of. Only ``actions`` needs ``launch`` itself."""
