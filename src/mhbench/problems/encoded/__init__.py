"""Problems given by a space and an objective."""
