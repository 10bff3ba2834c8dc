"""Load files: a logger's record or a list of turning points, and tables of blocks or of counted cycles."""
