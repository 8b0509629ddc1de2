"""From commands to joint targets."""
