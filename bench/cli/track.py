"""`bench track`."""

from bench.cli.flags import WorkdirFlag
from bench.errors import BenchError


def track(workdir: WorkdirFlag = None) -> None:
    """Log the stored results that MLflow lacks, as after an outage or --no-track."""
    from bench.store.workdir import Workdir
    from bench.tracking.runs import log_results, tracking

    stored = Workdir.locate(workdir)
    if not (results := stored.load_all()):
        raise BenchError(
            f"there are no results in {stored.path}. Name their folder with --workdir."
        )
    with tracking(stored) as connection:
        logged = log_results(connection, stored, results)
    print(f"Logged {logged} of {len(results)} stored results; MLflow had the others.")
