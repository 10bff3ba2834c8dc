"""A component, its life, its crack size over time and its probability of failure."""
