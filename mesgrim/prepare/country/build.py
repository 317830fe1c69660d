"""Run the steps that build a country's case."""

import shutil
from collections.abc import Callable, Sequence
from pathlib import Path

from mesgrim.errors import Fault, InputError
from mesgrim.files import did_you_mean, write_folder
from mesgrim.prepare.country import case_file, costs, demand, grid, land, plants, regions, weather
from mesgrim.prepare.country.settings import STEPS, CountrySettings
from mesgrim.prepare.country.step import Step
from mesgrim.prepare.record import StepRecord, write_tables
from mesgrim.prepare.sources.source import PUBLISHERS, Source
from mesgrim.prepare.sources.store import Store

_MODULES = {
    module.__name__.rpartition(".")[2]: module for module in (regions, plants, land, weather, demand, grid, costs)
}

Say = Callable[[str], None]


def open_store(from_folder: str | Path | None, without: Sequence[str] = ()) -> Store:
    """Give the store of these options."""
    if unknown := [key for key in without if key not in PUBLISHERS]:
        problem = f"There is no publisher {unknown[0]!r}."
        raise InputError(Fault("", "--without", problem, did_you_mean(unknown[0], PUBLISHERS)))
    return Store(folder=Path(from_folder) if from_folder else None, without=without)


def planned_sources(settings: CountrySettings, steps: Sequence[str] = STEPS) -> list[Source]:
    """Give the files that `steps` try first."""
    step = Step(settings, open_store(settings.from_folder, settings.without), StepRecord(""), Path(), Path())
    return [source for name in steps if name in _MODULES for source in _MODULES[name].sources(step)]


def announcement(settings: CountrySettings, steps: Sequence[str] = STEPS) -> str:
    """Say what `steps` will fetch."""
    return open_store(settings.from_folder, settings.without).announce(planned_sources(settings, steps))


def create(folder: Path, settings: CountrySettings, say: Say) -> None:
    """Write a whole new case, or nothing."""
    with write_folder(folder, kind="case") as staging:
        settings.save(staging)
        shutil.copyfile(Path(__file__).with_name("Snakefile"), staging / "Snakefile")
        run_steps(staging, settings, STEPS, say)


def run_steps(folder: Path, settings: CountrySettings, steps: Sequence[str], say: Say) -> None:
    """Run `steps`, in their own order, in the folder of a case."""
    if unknown := [name for name in steps if name not in STEPS]:
        raise InputError(Fault("", "--step", f"There is no step {unknown[0]!r}.", f"Choose from {', '.join(STEPS)}."))
    store = open_store(settings.from_folder, settings.without)
    say(announcement(settings, steps))
    said: set[str] = set()
    for name in (name for name in STEPS if name in steps):
        say(f"Step {STEPS.index(name) + 1} of {len(STEPS)}: {name}")
        store.used, store.gaps = {}, []
        record = StepRecord(name, {"country": settings.country, "year": settings.year})
        if name in _MODULES:
            with write_folder(folder / name, kind=f"country's {name}") as out:
                tables = _MODULES[name].make(Step(settings, store, record, folder, out))
                record.settings |= {"sources": list(store.used.values()), "gaps": list(dict.fromkeys(store.gaps))}
                write_tables(out, tables, record)
        else:
            say(case_file.write(Step(settings, store, record, folder, folder)))
        for gap in dict.fromkeys(gap for gap in store.gaps if gap not in said):
            say(f"  Gap: {gap}")
        said.update(store.gaps)
