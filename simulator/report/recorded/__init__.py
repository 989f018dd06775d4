"""One recorded run: reading it in time, and drawing its timeline and its cell."""
