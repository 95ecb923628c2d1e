"""`bench track`."""

from bench.cli.flags import WorkdirFlag
from bench.errors import BenchError


def track(workdir: WorkdirFlag = None) -> None:
    """Log the stored results that MLflow lacks, as after an outage or --no-track."""
    from bench.results import StoredResults
    from bench.store import Workdir, load_studies
    from bench.tracking import log_results, log_study, tracking

    stored = Workdir.locate(workdir)
    if not (results := StoredResults(stored).load_all()):
        raise BenchError(
            f"there are no results in {stored.path}. Name their folder with --workdir."
        )
    with tracking(stored) as connection:
        by_id = {result.id: result for result in results}
        logged = sum(
            log_study(connection, stored, study, [by_id[i] for i in study.result_ids if i in by_id])
            for study in load_studies(stored)
        )
        logged += log_results(connection, stored, results)
    print(f"Logged {logged} new runs. MLflow now has all {len(results)} stored results.")
