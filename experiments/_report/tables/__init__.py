"""The kinds of table that several studies share."""
