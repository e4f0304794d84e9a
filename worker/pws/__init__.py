"""The spec, summary and figures of ``pws``."""
