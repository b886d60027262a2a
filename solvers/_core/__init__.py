"""What all methods share: options, input checks, the session and the exit check."""
