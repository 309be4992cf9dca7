"""The Lagrangian relaxations, and what they rule out."""
