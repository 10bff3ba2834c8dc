"""Growth laws, geometries, and the integration of life."""
