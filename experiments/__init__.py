"""From a config to cases, from cases to rows, from rows to tables and figures."""
