"""What all figures share: their settings, colours, legends, intervals and numbers."""
