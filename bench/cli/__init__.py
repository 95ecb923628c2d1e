"""The command line, a thin file for each command.

`main` gathers the commands and turns errors into messages. `flags` and `flag_groups` declare the
flags that several commands share. Heavy imports wait inside each command, so that `--help` is
quick.
"""
