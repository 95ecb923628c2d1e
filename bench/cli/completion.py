"""What the shell offers for a flag's value. It imports no plugin, so that it answers at once."""

from collections.abc import Callable


def plugin_names(kind: str) -> Callable[[str], list[str]]:
    """Return a function that completes the last name of a list with commas."""

    def complete(incomplete: str) -> list[str]:
        from importlib.metadata import entry_points

        earlier_names, comma, _ = incomplete.rpartition(",")
        offers = []
        for entry_point in entry_points(group="bench"):
            entry_kind, _, name = entry_point.name.partition(".")
            offer = earlier_names + comma + name
            if entry_kind == kind and offer.startswith(incomplete):
                offers.append(offer)
        return sorted(offers)

    return complete
