"""Data that a program already holds in memory, as datasets and transformers.

`datasets` turns MNE's objects and arrays into a registered cohort. It asks `people` for each
recording's id, label and covariates, which `alignment` puts in the recordings' order. `transformer`
offers any feature to scikit-learn, and needs none of the others.
"""
