"""The cross-check of the readers: simulated tables of each kind, typed and saved in random ordinary ways."""
