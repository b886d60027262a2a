"""One module for each kind of report, with a function `sections(run)`."""
