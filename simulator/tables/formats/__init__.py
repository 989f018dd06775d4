"""From a file to its `Layout`: a reader for each format, and the unpacking and decoding that they share."""
