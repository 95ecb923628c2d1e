"""The layers of the neural networks. They import PyTorch, so plugins import them late."""

# For the methods text of a report.
TRAINING_PROSE = (
    "trained with Adam (learning rate {rate}, batches of {batch}) for at most {epochs} "
    "passes, stopping after {patience} passes with no gain on held-out training people"
)
