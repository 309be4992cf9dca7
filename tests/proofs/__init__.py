"""Checks of the location problems' bounds, each on the random input that a seed stands for.

The tests run each on a fixed range of seeds, and `make fuzz` on as many more as there is time for.
"""
