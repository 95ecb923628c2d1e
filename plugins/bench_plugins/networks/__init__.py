"""The neural networks. Only `traits` can be imported without PyTorch."""
