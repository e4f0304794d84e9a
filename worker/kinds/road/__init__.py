"""What the toll-road kinds share."""
