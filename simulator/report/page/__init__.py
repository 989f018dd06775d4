"""The page: its tables, and which figures it shows."""
