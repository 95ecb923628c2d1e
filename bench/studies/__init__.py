"""Studies: grids of experiments from a recipe, and the tables drawn from them."""
