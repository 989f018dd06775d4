"""What a table stands for: which columns make a trace, positions or tracks, and when a guess is unsafe."""
