"""Tables in any file format, read as text with their row numbers."""
