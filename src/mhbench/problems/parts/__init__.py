"""What the standard problems share. Like them, it uses only public names."""
