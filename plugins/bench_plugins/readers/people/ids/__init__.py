"""Whose a file or a row is.

`name_words` cuts a name into words and drops those about visits and conditions; `dates` blanks its
dates. If a table lists the ids, `known_ids` looks for them among what is left. If none does,
`path_reading` guesses the id in one path, and `naming` checks those guesses against each other.
`row_people` does the same for a table's column of ids, and `rival_columns` checks that no other
column names the person better; both compare `groupings` of ids. An `id_pattern=`, which `patterns`
reads, replaces every guess.
"""
