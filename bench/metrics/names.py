"""How the metrics of every kind of target are shown and ranked."""

# For the headers of tables.
SHORT_NAMES = {
    "accuracy": "acc.",
    "balanced_accuracy": "bal. acc.",
    "sensitivity": "sens.",
    "specificity": "spec.",
    "precision": "prec.",
    "npv": "NPV",
    "f1": "F1",
    "auc": "AUC",
    "brier": "Brier",
}
LOWER_IS_BETTER = frozenset({"brier"})
