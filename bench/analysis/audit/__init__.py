"""The audit: the ways in which a score could mislead, each measured and judged.

`examination` runs every check. `refitting` fits the method again under other splits or labels, and
`verdicts` judges those figures. `identity`, `same_person`, `positive_control` and `stress` each
make their own measurement. `candidates` adds to the confounds that every run tests. `noise_power`
and `same_person` read signals through `raw_signals`.
"""
