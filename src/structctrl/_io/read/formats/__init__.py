"""One module per format, each with `read(source, options)`, and what they share."""
