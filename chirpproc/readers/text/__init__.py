"""The reader of tables: delimited text and workbooks."""
