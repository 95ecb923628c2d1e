"""Plain help, and plain messages for mistakes in the command line itself."""

from typing import Any, NamedTuple

from typer.core import TyperCommand, TyperGroup


class _Advice(NamedTuple):
    """What to say about a flag that bench lacks. It suits only the commands with `related_flag`."""

    related_flag: str
    text: str


_CLASSIFIER = _Advice("--clf", "Classifiers go after --clf.")
_PROTOCOL = _Advice(
    "--inner-folds",
    "Splits are set by --protocol, as in --protocol subject-kfold:folds=10:repeats=5.",
)
_OUTPUT = _Advice("--format", "Results go to standard output, as in --format csv > results.csv.")
_BANDS = _Advice("--epoch", "Write --features NAME:bands=alpha+beta.")
# Flags that people know from other tools.
_ADVICE_BY_FLAG = {
    "--classifier": _CLASSIFIER,
    "--classifiers": _CLASSIFIER,
    "--model": _CLASSIFIER,
    "--cv": _PROTOCOL,
    "--folds": _PROTOCOL,
    "--repeats": _PROTOCOL,
    "--split": _PROTOCOL,
    "--out": _OUTPUT,
    "--output": _OUTPUT,
    "-o": _OUTPUT,
    "--band": _BANDS,
    "--bands": _BANDS,
    "--trials": _Advice("--tune", "Write --tune N."),
}


def _without_flag_types(parameters: list[Any]) -> list[Any]:
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""  # Typer would print <bool>, as if the flag took a value
    return parameters


class PlainCommand(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_flag_types(super().get_params(ctx))


class PlainGroup(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_flag_types(super().get_params(ctx))


def is_usage_error(error: Exception) -> bool:
    """Some releases of Typer raise Click's errors, and others their own. All have this method."""
    return hasattr(error, "format_message")


def explain_usage(error: Any) -> str:
    """Return the cause and the fix; nothing if Typer has shown the help instead."""
    cause = " ".join(error.format_message().replace("Value error, ", "").split())
    context = getattr(error, "ctx", None)
    if not cause or context is None:
        return cause
    typed_flag = getattr(error, "option_name", "")
    advice = _ADVICE_BY_FLAG.get(typed_flag)
    known_flags = {flag for parameter in context.command.params for flag in parameter.opts}
    if advice and advice.related_flag in known_flags and typed_flag not in known_flags:
        return f"there is no flag {typed_flag}. {advice.text}"
    sentence = cause[0].lower() + cause[1:]
    if not sentence.endswith((".", "?")):
        sentence += "."
    return f"{sentence} `{context.command_path} --help` shows the usage."
