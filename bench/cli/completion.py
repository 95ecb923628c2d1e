"""What the shell offers for a flag's value. It imports no plugin, so that it answers at once."""

from collections.abc import Callable


def plugin_names(kind: str) -> Callable[[str], list[str]]:
    """Return a function that completes the last name of a list with commas."""

    def complete(incomplete: str) -> list[str]:
        from importlib.metadata import entry_points

        before, comma, _ = incomplete.rpartition(",")
        announced = (entry.name.partition(".") for entry in entry_points(group="bench"))
        offers = (before + comma + name for its_kind, _, name in announced if its_kind == kind)
        return sorted(offer for offer in offers if offer.startswith(incomplete))

    return complete
