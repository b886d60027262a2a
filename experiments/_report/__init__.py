"""Tables, figures and index.html, made from a run's stored rows alone."""
