"""The catalogue, downloads and file readers."""
