"""MLflow: a view of the stored results, never their only copy."""
