"""The one road from recordings to out-of-fold predictions."""
