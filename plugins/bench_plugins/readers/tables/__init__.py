"""Reading tables: their files, their cells and their columns."""
