"""The spec, summary and figures of ``ring-array``."""
