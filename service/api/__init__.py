"""The HTTP application. It computes no field."""
