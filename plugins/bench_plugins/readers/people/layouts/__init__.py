"""Datasets that keep their people in a layout of their own."""
