"""`bench track`."""

from bench.cli.flags import WorkdirFlag
from bench.errors import BenchError


def track(workdir: WorkdirFlag = None) -> None:
    """Log the stored results that MLflow lacks, as after an outage or --no-track."""
    from bench.results import StoredResults
    from bench.store import Workdir, load_studies
    from bench.tracking import log_results, log_study, tracking

    stored = Workdir.locate(workdir)
    results = StoredResults(stored).load_all()
    if not results:
        raise BenchError(
            f"there are no results in {stored.path}. Name their folder with --workdir."
        )
    by_id = {result.id: result for result in results}
    n_logged = 0
    with tracking(stored) as connection:
        for study in load_studies(stored):
            study_results = [
                by_id[result_id] for result_id in study.result_ids if result_id in by_id
            ]
            n_logged += log_study(connection, stored, study, study_results)
        n_logged += log_results(connection, stored, results)
    print(f"Logged {n_logged} new runs. MLflow now has all {len(results)} stored results.")
