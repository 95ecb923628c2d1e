"""Numbered citations, and the references that no plugin supplies."""

WILSON = (
    "Wilson EB (1927). Probable inference, the law of succession, and statistical inference. "
    "Journal of the American Statistical Association 22, 209-212."
)
NEWCOMBE = (
    "Newcombe RG (1998). Interval estimation for the difference between independent proportions: "
    "comparison of eleven methods. Statistics in Medicine 17, 873-890."
)
OPTUNA = (
    "Akiba T, Sano S, Yanase T, Ohta T, Koyama M (2019). Optuna: a next-generation hyperparameter "
    "optimization framework. Proceedings of KDD 2019, 2623-2631."
)


class Citations:
    """Numbers references by their first mention, so a text must be written in reading order."""

    def __init__(self) -> None:
        self.references: list[str] = []

    def cite(self, *references: str) -> str:
        """Return a citation with a space before it, such as ` [1, 3]`."""
        if not references:
            return ""
        self.references += [text for text in references if text not in self.references]
        numbers = sorted({self.references.index(text) + 1 for text in references})
        return f" [{', '.join(map(str, numbers))}]"
