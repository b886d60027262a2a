"""The public functions. They import what they need when called, so that `--help` stays quick."""
