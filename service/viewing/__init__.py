"""What the page's viewer shows: figures as JSON, and slices and cuts of stored arrays."""
