"""The only code that parses: users' files in, checked tables out."""
