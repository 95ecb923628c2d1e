"""The command line: a file a command. Heavy imports stay inside the commands."""
