"""Time the study `gelderland-2030` beside a fresh linopy build and HiGHS solve of some of the same runs.

    python scripts/benchmark_exploration.py [--data DIR] [--samples 6] [--peer-runs 4] [--limit 100]

Both sides use one thread and all 8,760 hours, and are timed in CPU seconds. The study's time is that of the whole
command, with its checks, analysis and page. The peer is linopy's own `Model.solve`, with each method of HiGHS;
it takes the first sample of each policy in turn. A peer run that reaches the limit makes the ratio a lower bound.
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
METHODS = ["simplex", "ipx", "hipo"]


def main() -> None:
    """Run from the command line."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, help="the author's series; by default the stand-ins")
    parser.add_argument("--samples", type=int, default=6)
    parser.add_argument("--peer-runs", type=int, default=4)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--limit", "--time-limit", type=float, default=100, help="seconds for each peer run")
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

    study = Study.read(STUDY, options)
    parameters = read_parameters(study)
    experiments = plan_experiments(study, parameters, read_policies(study, parameters))
    with tables_in_use(study):
        chosen = sorted(experiments, key=lambda each: each.sample)[: arguments.peer_runs]
        cases = {each.name: Futures(study, each.policy, parameters).case(each.point) for each in chosen}
    for method in arguments.methods:
        seconds = []
        for name, case in cases.items():
            took, cost = peer(case, method, arguments.limit)
            seconds.append(took)
            ending = "stopped" if cost is None else f"cost differs by {cost / runs.at[name, 'total_cost_eur'] - 1:.1e}"
            print(f"  {name}: {took:.1f} s against {runs.at[name, 'seconds']:.1f} s, {ending}", flush=True)
        mean = sum(seconds) / len(seconds)
        print(f"HiGHS {method}: {mean:.1f} s a run, {mean / ours:.1f} times as long", flush=True)


def peer(case: mesgrim.Case, method: str, limit: float) -> tuple[float, float | None]:
    """Build and solve afresh. Give the CPU seconds, and the cost if it is optimal."""
    started = time.process_time()
    model = mesgrim.build(case)
    _, ending = model.solve("highs", io_api="direct", solver=method, threads=1, output_flag=False, time_limit=limit)
    return time.process_time() - started, model.objective.value if ending == "optimal" else None


if __name__ == "__main__":
    main()
