"""The symmetric travelling salesman problem. A solution is the cities in order, from 0."""
