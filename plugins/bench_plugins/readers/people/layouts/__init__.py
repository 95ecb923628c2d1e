"""The ways in which a dataset may arrange its recordings and its people.

For the dataset `folder`, `any_folder` sends each file to one of three readers: `embedded` if a
column inside it names the person, `listed_files` if there is a participants table, and otherwise
`class_folders`. `name_conflicts` stops if a file's name contradicts its label. For BIDS,
`bids_layout` finds the recordings, `bids_sidecars` reads what describes them, and `bids_events`
cuts them by their events. `modma` serves MODMA's two sets.
"""
