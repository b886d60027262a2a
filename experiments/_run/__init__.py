"""Planning cases, running them under limits, and storing their rows."""
