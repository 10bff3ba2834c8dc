"""Workbooks in xlsx, xls and ods, with each cell as the sheet shows it. No formula is run: its saved value is read."""
