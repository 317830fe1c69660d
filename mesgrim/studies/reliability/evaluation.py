"""``mesgrim evaluate``: fix a saved design, and operate it on fresh draws or on other weather years."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

from mesgrim import Result
from mesgrim.case import load_case
from mesgrim.case.sampling import Recipe
from mesgrim.diagnosis.wording import listing
from mesgrim.errors import Fault, InputError
from mesgrim.files import Document, did_you_mean
from mesgrim.report import Block, Section, Text
from mesgrim.report.numbers import amount
from mesgrim.report.view import View
from mesgrim.results.costs import BASIS_WORDS, cost_basis
from mesgrim.results.reliability import SHARING, Sharing
from mesgrim.runs.design import Design, capacities_for
from mesgrim.schema.limits import MAX_DRAWS
from mesgrim.studies import Findings, Options, Runner, Study
from mesgrim.studies.reliability import targets
from mesgrim.studies.reliability.conditions import additions_to_operation, left_behind
from mesgrim.studies.reliability.operating import Trial, perform
from mesgrim.studies.reliability.population import Population
from mesgrim.studies.reliability.years import by_year

DEFAULT_DRAWS = 100


@dataclass
class Evaluation:
    """A kind of study that has no file. `draws` is the number for each weather year."""

    design: Result
    draws: int | None
    sharing: Sharing
    KEYS: Collection[str] = ()
    FLAGS: Collection[str] = ("data",)

    def conduct(self, study: Study, runner: Runner) -> Findings:
        """Operate the design on each draw."""
        population = self._population(study)
        design = Design.of(self.design)
        capacities_for(population.first, design)  # a design that does not fit is refused once, before any run
        study.warnings += left_behind(self.design.case, population.first)
        draws = population.draws(self.draws or max(DEFAULT_DRAWS // len(population.years), 1))
        (found,) = perform(runner, [Trial("", design, population, draws, {}, self.sharing)])
        lines = [found.sentence()]
        tables = {"indicators.csv": found.indicators, "draws.csv": found.tally} if found.solved else {}
        if found.solved:
            own = amount(View(self.design).beyond_noise(self.design.summary["unserved_mwh_per_year"]), "MWh a year")
            cost = f"{found.mean_cost:,.0f} EUR{BASIS_WORDS.get(cost_basis(population.first), ' of capital')}"
            lines.append(f"The mean total cost is {cost}. The design's own run left {own} unserved.")
            emitted = found.mean("emissions_t_per_year"), self.design.summary["emissions_t_per_year"]
            if any(emitted):
                lines.append(
                    "Operated so, it emits {}; its own run emitted {}.".format(
                        *(amount(t, "t a year") for t in emitted)
                    )
                )
        blocks: list[Block] = [*found.blocks(), *by_year({"": found}), Text(" ".join(lines[1:]))]
        if found.solved and len(found.targets):  # the page has them in a table
            tables["targets.csv"] = found.targets
            lines += [targets.left_out(found.targets), *targets.sentences(found.targets)]
        return Findings(sections=[Section("Reliability", blocks)], tables=tables, lines=lines)

    def _population(self, study: Study) -> Population:
        population = Population.read(study)
        if population.recipe.saved and self.draws is None:
            whole = Study(study.document, replace(study.options, hours="all", step=1), study.folder)
            if (saved := whole.load_case()) is None:
                raise InputError(whole.faults)
            return Population.of_draws(saved, Recipe(), hours=study.hours, step=study.step)
        if self.draws is not None and not population.recipe.is_random:
            fix = "Leave it out to operate the series as they are, or add sampling to the case."
            raise InputError(Fault("", "--draws", "The case has nothing to draw.", fix))
        return population


def plan_evaluation(
    folder: Path, options: Options, *, case: str | None, draws: int | None, sharing: str, drop_additions: bool = False
) -> tuple[Study, Evaluation]:
    """Open the result in `folder`. Without `case`, it is operated on its own, with its scenarios and overrides."""
    faults = []
    if draws is not None and not 1 <= draws <= MAX_DRAWS:
        faults.append(Fault("", "--draws", f"{draws} is out of range.", f"Give 1 to {MAX_DRAWS:,}."))
    if (rule := next((each for each in SHARING if each == sharing), None)) is None:
        faults.append(Fault("", "--sharing", f"There is no rule {sharing!r}.", did_you_mean(sharing, SHARING)))
    if faults or rule is None:
        raise InputError(faults)
    design = Result.open(folder)
    if not design.has_solution:
        raise InputError(Fault(str(folder), "", f"The result is {design.status}: it holds no design.", "Use another."))
    if (additions := listing(additions_to_operation(design), most=12)) and not drop_additions:
        problem = f"The design was made with changes from Python that a result does not keep: {additions}."
        fix = "Put them in the case, or add --drop-additions to operate the design without them."
        raise InputError(Fault(str(folder), "", problem, fix))
    own = design.case
    content = {"name": f"{own.label}-evaluation", "description": f"The design of {own.label}, fixed and operated"}
    inherited = {"case": case} if case else {"case": _own_case(design, folder), "scenario": list(own.scenarios)}
    study = Study(Document("evaluate", {**content, **inherited, "set": {} if case else dict(own.overrides)}), options)
    if design.status != "optimal":
        study.warnings.append(f"The design is not a proven optimum: its run ended as {design.status}.")
    if additions:
        study.warnings.append(f"The design is operated without its changes from Python: {additions}.")
    return study, Evaluation(design, draws, rule)


def _own_case(design: Result, folder: Path) -> str:
    """Find the case of a result by its name. Its inputs must still be those that the result holds."""
    own = design.case
    for name in (own.name, f"{own.name}.yaml", f"{own.name}.yml", "."):
        try:
            found = load_case(name, scenario=own.scenarios, overrides=own.overrides, hours=own.hours, step=own.step)
        except InputError:
            continue
        if found.hash == own.hash:
            return name
    problem = f"The case '{own.name}' of this result is not in the working folder or bundled, or it has changed."
    raise InputError(Fault(str(folder), "", problem, "Name a case with --case, and any --scenario and --set."))
