"""From a name, a user's file or a Python function to a scheduler or model with checked options, ready to call."""
