"""From the finished runs to the tables, the warnings and the manifest."""
