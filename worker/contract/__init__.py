"""What a kind is: its spec's parts, its result, its figures, and how a request is checked."""
