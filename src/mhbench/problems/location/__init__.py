"""What the four facility location problems share."""
