"""Tables and pages as text: for the terminal, and in CSV, Markdown, LaTeX and HTML."""
