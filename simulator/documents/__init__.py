"""YAML and JSON as text that remembers its file and line, so that every problem can name its place."""
