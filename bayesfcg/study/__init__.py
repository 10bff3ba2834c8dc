"""Study files: how they are read, and how they are run."""
