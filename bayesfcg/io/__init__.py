"""Reading and writing: tables, units, data sets and saved results."""
