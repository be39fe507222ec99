"""The one reading layer: paths to files, files to text, and text to documents."""
