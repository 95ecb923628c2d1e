"""File readers that the dataset plugins share."""
