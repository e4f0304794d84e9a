"""The Python client of the nearfield service."""
