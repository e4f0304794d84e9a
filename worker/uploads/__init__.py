"""From an uploaded file to a stored dataset."""
