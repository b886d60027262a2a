"""What all methods share: options, input checks, the driver and the exit check."""
