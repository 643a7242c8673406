"""Running chapters, building the book, and the command line."""
