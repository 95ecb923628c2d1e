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
OVERLAP_WEIGHTS = (
    "Li F, Morgan KL, Zaslavsky AM (2018). Balancing covariates via propensity score weighting. "
    "Journal of the American Statistical Association 113, 390-400."
)
DOUBLE_SELECTION = (
    "Belloni A, Chernozhukov V, Hansen C (2014). Inference on treatment effects after selection "
    "among high-dimensional controls. The Review of Economic Studies 81, 608-650."
)
BEST_OF_MANY = (
    "Tsamardinos I, Greasidou E, Borboudakis G (2018). Bootstrapping the out-of-sample predictions "
    "for efficient and accurate cross-validation. Machine Learning 107, 1895-1922."
)
TRIPOD_AI = (
    "Collins GS, Moons KGM, Dhiman P, et al. (2024). TRIPOD+AI statement: updated guidance for "
    "reporting clinical prediction models that use regression or machine learning methods. "
    "BMJ 385, e078378."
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
