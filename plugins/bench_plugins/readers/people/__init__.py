"""Who was recorded: ids, labels and tables of people, and matching them to files.

`labels` reads a person's class, and `ids` finds the person in a file's name or a table's row.
`participants` uses both to read a table of people, with `visits` for people who have several rows,
and `attributes` for the other columns; `covariates` and `privacy` decide which of those are stored.
`matching` gives each recording its row, and `cohorts` turns those pairs into sources. `layouts`
puts these steps together for each way of arranging a dataset. `spelling` and `file_choice` serve
all of them.

If an input can be read in two ways, the code stops and names the option that settles it.
"""
