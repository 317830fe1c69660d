"""The kind of study that runs every policy at many points of the uncertainties."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mesgrim.case import Case
from mesgrim.extras import require
from mesgrim.report import Section
from mesgrim.studies.exploration.analysis.table import FEWEST_RUNS
from mesgrim.studies.exploration.findings import OWN_COLUMNS, conclude
from mesgrim.studies.exploration.futures import Futures
from mesgrim.studies.exploration.outputs import new_resolver, run_experiment
from mesgrim.studies.exploration.own_data import tables_in_use
from mesgrim.studies.exploration.parameters import Parameter, read_parameters
from mesgrim.studies.exploration.plots.regions import yields
from mesgrim.studies.exploration.policies import Policy, chosen_set, read_policies
from mesgrim.studies.exploration.questions import Questions, read_questions
from mesgrim.studies.exploration.sampling import Experiment, plan_experiments
from mesgrim.studies.jobs import Job, Later, Outcome, Record, Work, fingerprint
from mesgrim.studies.kinds import Findings
from mesgrim.studies.runner import Runner
from mesgrim.studies.solving import case_job
from mesgrim.studies.study import Study

KEYS = (
    *("uncertainties", "derived", "policies", "levers", "skip", "parameter_sets"),
    *("samples", "seed", "points", "analysis", "keep_results", "stand_in", "data_layout"),
)
FLAGS = ("samples", "points", "data", "parameters")

_MOST_IN_BATCH, _BATCH_BYTES = 25, 100e6


@dataclass(frozen=True)
class Explored:
    """The experiments that were run: `records` by name, and by policy the one nearest to the centre.

    `weather` shows the yields of the policies, if they differ.
    """

    parameters: Mapping[str, Parameter]
    levers: Sequence[str]
    questions: Questions
    records: Mapping[str, Record]
    references: Mapping[str, Record]
    notes: Sequence[str]
    weather: Section


def conduct(study: Study, runner: Runner) -> Findings:
    """Run the experiments, and find the families of designs."""
    done = explore(study, runner, function=run_experiment)
    found = conclude(runner.table(), done.parameters, done.levers, done.questions, done.references, done.notes)
    return replace(found, sections=[*found.sections[:2], done.weather, *found.sections[2:]])


def explore(
    study: Study,
    runner: Runner,
    *,
    function: Callable[..., Outcome],
    check: Callable[[Study, Case], None] = lambda *_: None,
) -> Explored:
    """Run each experiment with a `function` like `run_experiment`. `check` may refuse a policy's central case first."""
    parameters = read_parameters(study)
    policies = read_policies(study, parameters)
    _check_names(study, parameters, policies)
    experiments = plan_experiments(study, parameters, policies)
    if not isinstance(keep := study.get(("keep_results",)) or False, bool):
        study.refuse(("keep_results",), "This is not true or false.", "Write true to keep each run's hourly flows.")
    study.check()
    if max(Counter(each.policy.name for each in experiments).values(), default=0) >= FEWEST_RUNS:
        require("sklearn", extra="studies")  # for the analysis; better to learn that now than after the runs
    with tables_in_use(study) as origin:
        by_policy = {policy.name: [each for each in experiments if each.policy is policy] for policy in policies}
        futures = {policy.name: Futures(study, policy, parameters) for policy in policies if by_policy[policy.name]}
        study.check()
        centres = {name: each.try_case(each.centre) for name, each in futures.items()}
        study.check()
        cases = {name: case for name, case in centres.items() if case is not None}
        for case in cases.values():
            check(study, case)
        choices = {name for policy in policies for name in policy.labels.values()}
        questions = read_questions(study, list(cases.values()), by_policy, choices)
        study.coined |= {*parameters, *questions.designs}
        probes = {name: _probe(futures[name], by_policy[name]) for name in cases}
        study.check()
        _warn_of_idle_uncertainties(study, cases, probes)
        study.warnings += dict.fromkeys(warning for case in cases.values() for warning in case.warnings)
        references = {name: _nearest_to_centre(futures[name], by_policy[name]) for name in cases}
        jobs = {
            job.name: job
            for name, case in cases.items()
            for job in _jobs(futures[name], case, probes[name], by_policy[name], references[name], keep, function)
        }
        records = {record.name: record for record in runner.run([jobs[each.name] for each in experiments])}
    notes = ([origin] if origin else []) + [
        f"The parameters are the set {name}." for name in [chosen_set(study)] if name
    ]
    shown = {name: records[each.name] for name, each in references.items()}
    weather = yields([(futures[name].policy.labels, case) for name, case in cases.items()], study.looks)
    return Explored(parameters, list(policies[0].labels), questions, records, shown, notes, Section("Weather", weather))


def _check_names(study: Study, parameters: Mapping[str, Parameter], policies: Sequence[Policy]) -> None:
    """Parameters and levers name columns of ``runs.csv``, and choices name runs."""
    levers = {name: ("levers", name) for name in (policies[0].labels if policies else ())}
    for name, place in (*levers.items(), *((name, each.place) for name, each in parameters.items())):
        if name in OWN_COLUMNS or name.startswith("capacity_") or (name in levers and place[0] != "levers"):
            study.refuse(place, "runs.csv has another column of this name.", "Choose another name.")
    for name, count in Counter(",".join(policy.labels.values()) for policy in policies).items():
        if count > 1:
            study.refuse(("levers",), f"Two policies are both called {name}.", "Leave commas out of the names.")


def _probe(futures: Futures, experiments: Sequence[Experiment]) -> dict[str, list[str]]:
    """Load the case with each uncertainty at its extremes, so that faults show before any run, and give the hashes."""
    if len(experiments) == 1:
        futures.try_case(experiments[0].point)
    hashes = {}
    for name in futures.centre:
        parameter = futures.parameters[name]
        if parameter.categories or len(experiments) > 1:
            values = [float(each.point[name]) for each in experiments if not parameter.categories]
            tried: list[str | float] = [*parameter.categories] if parameter.categories else [min(values), max(values)]
            cases = [futures.try_case(futures.centre | {name: value}) for value in dict.fromkeys(tried)]
            hashes[name] = [case.hash for case in cases if case is not None]
    return hashes


def _warn_of_idle_uncertainties(
    study: Study, cases: Mapping[str, Case], probes: Mapping[str, Mapping[str, Sequence[str]]]
) -> None:
    for policy in cases:
        for name, hashes in probes[policy].items():
            if len(hashes) > 1 and len(set(hashes)) == 1:
                study.warnings.append(f"{name} changes nothing in the case{f' under {policy}' * bool(policy)}.")


def _nearest_to_centre(futures: Futures, experiments: Sequence[Experiment]) -> Experiment:
    def distance(experiment: Experiment) -> float:
        return sum(
            float(value != each.central)
            if (each := futures.parameters[name]).categories
            else (each.share_of(float(value)) - each.share_of(float(each.central))) ** 2
            for name, value in experiment.point.items()
        )

    return min(experiments, key=distance)


def _jobs(
    futures: Futures,
    centre: Case,
    probes: Mapping[str, Sequence[str]],
    experiments: Sequence[Experiment],
    reference: Experiment,
    keep: bool,
    function: Callable[..., Outcome],
) -> list[Job]:
    batch = int(np.clip(_BATCH_BYTES // centre.data.nbytes, 1, _MOST_IN_BATCH))
    work, like = Work(function, prepare=new_resolver, batch=batch), case_job("", centre)
    # A category may name a table, whose content only its own case shows.
    content = [centre.hash, centre.gap, [probes[name] for name in probes if futures.parameters[name].categories]]

    def inputs(experiment: Experiment) -> tuple[Case, bool, bool]:
        return futures.case(experiment.point), keep, experiment is reference

    return [
        Job(
            name=each.name,
            work=work,
            inputs=Later(partial(inputs, each)),
            fingerprint=fingerprint(content, repr(futures.overrides(each.point)), keep, each is reference),
            labels={**each.policy.labels, "sample": each.sample, **futures.labels(each.point)},
            memory_mb=like.memory_mb,
            seconds=like.seconds / 5,
        )
        for each in experiments
    ]
