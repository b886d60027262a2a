"""The kinds of figure that several studies share, and how any figure is drawn."""
