"""The alns package, on the destroy and repair capability."""
