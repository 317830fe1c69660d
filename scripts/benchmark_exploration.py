"""Time the study `gelderland-2030` beside a fresh linopy build and HiGHS solve of some of the same runs.

    python scripts/benchmark_exploration.py [--data DIR] [--samples 3] [--peer-runs 3] [--time-limit 900]

Both sides use one thread and all 8,760 hours, and are timed in CPU seconds. The study's time is that of the whole
command, with its checks, analysis and page. The peer is linopy's own `Model.solve` with the defaults of HiGHS; it takes
the first sample of each policy in turn. A peer run that reaches the time limit makes the ratio a lower bound.
"""

import argparse
import tempfile
import time
from pathlib import Path

import mesgrim
from mesgrim.studies import Options, Study
from mesgrim.studies.conduct import conduct_study
from mesgrim.studies.exploration.futures import Futures
from mesgrim.studies.exploration.own_data import tables_in_use
from mesgrim.studies.exploration.parameters import read_parameters
from mesgrim.studies.exploration.policies import read_policies
from mesgrim.studies.exploration.sampling import plan_experiments

STUDY = "gelderland-2030"


def main() -> None:
    """Run from the command line."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, help="the author's series; by default the stand-ins")
    parser.add_argument("--samples", type=int, default=3)
    parser.add_argument("--peer-runs", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=900, help="seconds for each peer run")
    arguments = parser.parse_args()
    options = Options(data=arguments.data, samples=arguments.samples, threads=1)

    mesgrim.solve(mesgrim.load("gelderland", hours="0:48"), solver="staircase", threads=1)  # compiles, if need be
    started = time.process_time()
    with tempfile.TemporaryDirectory() as out:
        runs = conduct_study(Study.read(STUDY, options), Path(out), workers=1).runs.set_index("run")
    ours = (time.process_time() - started) / len(runs)
    print(
        f"mesgrim: {ours:.2f} s a run over {len(runs)} runs, {(runs['status'] == 'optimal').sum()} optimal", flush=True
    )

    study, seconds = Study.read(STUDY, options), []
    parameters = read_parameters(study)
    experiments = plan_experiments(study, parameters, read_policies(study, parameters))
    with tables_in_use(study):
        for each in sorted(experiments, key=lambda each: each.sample)[: arguments.peer_runs]:
            case = Futures(study, each.policy, parameters).case(each.point)
            started = time.process_time()
            model = mesgrim.build(case)
            _, ending = model.solve(
                "highs", io_api="direct", threads=1, output_flag=False, time_limit=arguments.time_limit
            )
            seconds.append(time.process_time() - started)
            difference = (
                model.objective.value / runs.at[each.name, "total_cost_eur"] - 1 if ending == "optimal" else None
            )
            agreement = "" if difference is None else f", and its cost differs by {difference:.1e}"
            print(f"HiGHS, {each.name}: {seconds[-1]:.1f} s, {ending}{agreement}", flush=True)
            print(f"  ratio so far: {sum(seconds) / len(seconds) / ours:.1f}", flush=True)


if __name__ == "__main__":
    main()
