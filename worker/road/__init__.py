"""The specs, summaries and figures of the toll-road kinds."""
