"""Planning cases, and running them under limits in worker processes."""
