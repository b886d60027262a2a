"""One reader for each file format. Each returns parts: "A", and any of "b", "lo" and "hi"."""
