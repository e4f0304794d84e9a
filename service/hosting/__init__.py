"""What ``serve`` and ``worker`` start and keep alive."""
