"""What the kinds that give a field share."""
