"""The one probability model of a part in service: its cracks over time, the terms of its record, and its posterior."""
