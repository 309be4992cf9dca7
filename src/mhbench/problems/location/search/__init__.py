"""Construction, moves and descents."""
