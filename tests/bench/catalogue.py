"""Every job, by its name on the command line."""

from collections.abc import Callable

import jobs
import package_jobs
import scaling_jobs
import statistics_jobs
import whole_jobs
from job import Job, Skipped
from setting import Setting

JOBS: dict[str, Callable[[Setting], Job | Skipped]] = {
    job.__name__.replace("_", "-"): job
    for job in (
        *(jobs.daily, jobs.intervals, jobs.by_time, jobs.shuffled, jobs.digits, jobs.prices, jobs.agc),
        *(whole_jobs.look_ups, whole_jobs.look_ups_by_time, whole_jobs.failing_look_ups),
        *(whole_jobs.allocation, whole_jobs.bcr_current, whole_jobs.bcr_proposal),
        *(whole_jobs.regulation, whole_jobs.regulation_by_time, whole_jobs.fcm, whole_jobs.ercot),
        *(package_jobs.tables, jobs.kernel, scaling_jobs.threads, jobs.growth, scaling_jobs.tenfold),
        *(jobs.check, jobs.small_run, jobs.verify),
    )
}
JOBS |= statistics_jobs.JOBS

# `tenfold` needs 10 GB of data.
BY_DEFAULT = [name for name in JOBS if name != "tenfold"]
