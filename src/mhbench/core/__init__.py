"""The plugin interface and the referee. Imports no problem and no algorithm."""
