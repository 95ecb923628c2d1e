"""Which class a person is in."""
