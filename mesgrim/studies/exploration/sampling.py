"""The points of a study: a Latin hypercube, the centre alone, or the user's table."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from scipy.stats import qmc

from mesgrim.errors import Fault, InputError
from mesgrim.files import Table, did_you_mean, read_table
from mesgrim.files.suggestions import quote
from mesgrim.studies.exploration.parameters import Parameter, Point, is_finite, read_whole
from mesgrim.studies.exploration.policies import Policy
from mesgrim.studies.study import Study

CENTRE = "centre"
_DEFAULT_SAMPLES, _MOST_SAMPLES = 100, 20_000
_MOST_FAULTS = 5


@dataclass(frozen=True)
class Experiment:
    """One point under one policy."""

    policy: Policy
    sample: int | str
    point: Point

    @property
    def name(self) -> str:
        """Unique in the study."""
        return ",".join((*self.policy.labels.values(), str(self.sample)))


def plan_experiments(study: Study, parameters: Mapping[str, Parameter], policies: Sequence[Policy]) -> list[Experiment]:
    """List the experiments. A sample is the same place in the ranges under every policy."""
    uncertain = [name for name, each in parameters.items() if not each.source]
    asked, seed = study.options.samples, read_whole(study, ("seed",), least=0) or 0
    central = study.get(("samples",)) == CENTRE or not uncertain
    stated = None if study.get(("samples",)) == CENTRE else read_whole(study, ("samples",), least=1)
    count = asked if asked is not None else stated or _DEFAULT_SAMPLES
    if not 1 <= count <= _MOST_SAMPLES:
        place = Fault("", "--samples", "", "") if asked is not None else study.document.fault(("samples",), "", "")
        study.faults.append(
            Fault(place.file, place.place, f"{count:,} is out of range.", f"Draw 1 to {_MOST_SAMPLES:,} points.")
        )
        return []
    if path := study.options.points or ((text := study.text(("points",))) and study.folder / text):
        return _from_table(study, Path(path), {name: parameters[name] for name in uncertain}, policies)
    own = [(policy, policy.parameters(parameters)) for policy in policies]
    if central:
        if asked is not None:
            study.warnings.append("--samples has no effect: this study has one point, its centre.")
        return [Experiment(policy, 0, {name: each[name].central for name in uncertain}) for policy, each in own]
    cube = qmc.LatinHypercube(len(uncertain), rng=seed).random(count).tolist()
    return [
        Experiment(policy, sample, {name: each[name].at(share) for name, share in zip(uncertain, shares, strict=True)})
        for policy, each in own
        for sample, shares in enumerate(cube)
    ]


def _from_table(
    study: Study, path: Path, uncertain: Mapping[str, Parameter], policies: Sequence[Policy]
) -> list[Experiment]:
    """Run each row under the policies that it names; a lever without a column takes all its choices."""
    try:
        table = read_table(path)
        if not len(table):
            raise InputError(table.fault(None, None, "The table has no rows.", "Give a row for each point."))
        columns = {
            name: _values(table, header, each)
            for (name, each), header in zip(uncertain.items(), table.require(*uncertain), strict=True)
        }
        points = [{name: values[row] for name, values in columns.items()} for row in range(len(table))]
        experiments = _paired(study, table, points, policies)
    except InputError as error:
        study.faults += error.faults
        return []
    study.warnings += table.notes
    for name, each in uncertain.items():
        ranges = ((one.point[name], one.policy.ranges.get(name, each.range)) for one in experiments)
        if not each.categories and (outside := sum(not low <= float(value) <= high for value, (low, high) in ranges)):
            study.warnings.append(f"{table.file}: {name} is outside its range in {outside:,} runs, which are done too.")
    return experiments


def _paired(study: Study, table: Table, points: Sequence[Point], policies: Sequence[Policy]) -> list[Experiment]:
    levers = {
        lever: table.text(header) for lever in (policies[0].labels if policies else ()) if (header := table.find(lever))
    }
    samples: Sequence[int | str] = range(len(table))
    if header := table.find("sample"):
        samples = [int(text) if text.isdecimal() else text for text in table.text(header)]
    found: dict[str, Experiment] = {}
    taken, repeats, faults = Counter[str](), 0, []
    for row, point in enumerate(points):
        labels = {lever: names[row] for lever, names in levers.items()}
        if not (named := [policy for policy in policies if labels.items() <= policy.labels.items()]):
            name = ", ".join(labels.values())
            fix = did_you_mean(name, [", ".join(policy.labels[lever] for lever in labels) for policy in policies])
            faults.append(table.fault(row, None, f"The study has no policy {quote(name)}.", fix))
        for experiment in (Experiment(policy, samples[row], point) for policy in named):
            if (earlier := found.get(experiment.name)) and earlier.point != point:
                faults.append(
                    table.fault(row, header, "An earlier row has this sample, with other values.", "Renumber one.")
                )
            elif earlier:
                repeats += 1
            elif taken[experiment.policy.name] < (study.options.samples or len(points)):
                taken[experiment.policy.name] += 1
                found[experiment.name] = experiment
    if faults:
        raise InputError(faults[:_MOST_FAULTS])
    if repeats:
        study.warnings.append(f"{table.file}: {repeats:,} of the rows repeat an earlier one, and are run once.")
    return list(found.values())


def _values(table: Table, header: str, parameter: Parameter) -> list[float] | list[str]:
    if not parameter.categories:
        return table.numbers(header).tolist()
    # A spreadsheet may have saved the category 2 as 2.0.
    names = {repr(float(value)): name for name, value in parameter.categories.items() if is_finite(value)}
    names |= {name: name for name in parameter.categories}
    for row, text in enumerate(texts := table.text(header)):
        if text not in names:
            raise InputError(
                table.fault(row, header, f"{quote(text)} is not a category.", did_you_mean(text, parameter.categories))
            )
    return [names[text] for text in texts]
