"""The kinds of certificate: how each is made, and how it is checked."""
