"""Tables of critical values: their file format, how they are read, and how they are built."""
