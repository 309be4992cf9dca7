"""What several algorithms share: the ant engine, local search and subgradient ascent."""
