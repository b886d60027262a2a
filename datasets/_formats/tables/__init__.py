"""Numbers in rows and columns with no header to declare them: delimited text and workbooks."""
