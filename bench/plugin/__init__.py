"""Hook specifications, discovery, parameters and the spec syntax."""
