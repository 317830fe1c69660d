"""Demand, sources, sinks and converters."""

import json

import numpy as np

from mesgrim.case.document.keys import join_key, kind_at
from mesgrim.case.sections.assets import add_assets, read_capacities
from mesgrim.case.sections.copied import copied_keys
from mesgrim.case.values.carrier_units import ratio_between
from mesgrim.case.values.fields import Fields, GatheredArrays, enabled
from mesgrim.case.values.forms import read_value
from mesgrim.case.values.reading import Reading
from mesgrim.files import did_you_mean
from mesgrim.files.suggestions import quote
from mesgrim.schema.families.converters import CO_INPUT, EFFICIENCY, LARGE_RATIO, Converter
from mesgrim.schema.families.demand import Demand
from mesgrim.schema.families.sources import RELATIVE_AVAILABILITY


def add_demand(reading: Reading, arrays: GatheredArrays) -> None:
    """Add the demand for every carrier; it is 0 for a carrier without any."""
    demands = {reading.carrier(("demand", name), name): each for name, each in reading.spec.demand.items()}
    dumped = [reading.carrier(("dump", at), name) for at, name in enumerate(reading.spec.dump)]
    no_demand: Demand = kind_at(("demand", ""))(load=0)
    for carrier in reading.spec.carrier_names:
        demand = demands[carrier] if carrier in demands and demands[carrier].enabled else no_demand
        fields = Fields(reading, ("demand", carrier), demand, tuple(reading.nodes))
        load = fields.series("load", 0.0)
        if carrier in demands and demand.enabled and isinstance(demand.load, dict) and not demand.load:
            reading.note((*fields.keys, "load"), "this names no node, so there is no such demand.")
        if demand.unserved_may_exceed_load and not fields.given("unserved_cost"):
            problem = "Without an unserved_cost, no demand goes unserved."
            reading.conflict((*fields.keys, "unserved_may_exceed_load"), problem, "Add one, or remove this key.")
        arrays.add(carrier_may_dump=carrier in dumped)
        arrays.add_at(
            fields.nodes,
            demand_load=load,
            demand_unserved_unbounded=demand.unserved_may_exceed_load and load.any((1, 2, 3)),
            demand_may_go_unserved=fields.given("unserved_cost"),
            demand_unserved_cost=np.nan_to_num(fields.series("unserved_cost")),
            **copied_keys(fields, "carrier"),
        )


def add_sources(reading: Reading, arrays: GatheredArrays) -> None:
    """Add the sources."""
    for name, source in enabled(reading.spec.sources):
        fields = Fields.of(reading, ("sources", name), source)
        carrier = reading.carrier((*fields.keys, "carrier"), source.carrier)
        arrays.labels["source"].append(name)
        arrays.add(source_carrier=carrier, source_tags=json.dumps(sorted(set(source.tags))))
        arrays.add_at(
            fields.nodes,
            source_at=True,
            source_asset=_assets(arrays, fields, carrier),
            source_availability=fields.series(
                "availability", measure=RELATIVE_AVAILABILITY if source.availability_above_one else None
            ),
            **copied_keys(fields, "source"),
        )


def add_sinks(reading: Reading, arrays: GatheredArrays) -> None:
    """Add the sinks."""
    for name, sink in enabled(reading.spec.sinks):
        fields = Fields.of(reading, ("sinks", name), sink)
        carrier = reading.carrier((*fields.keys, "carrier"), sink.carrier)
        arrays.labels["sink"].append(name)
        arrays.add(sink_carrier=carrier)
        arrays.add_at(
            fields.nodes,
            sink_at=True,
            sink_asset=_assets(arrays, fields, carrier),
            **copied_keys(fields, "sink"),
        )


def add_converters(reading: Reading, arrays: GatheredArrays) -> None:
    """Add the converters and their outputs."""
    for name, converter in enabled(reading.spec.converters):
        fields = Fields.of(reading, ("converters", name), converter)
        efficiencies = _efficiencies(fields, converter)
        for carrier, efficiency in efficiencies.items():
            arrays.add(output_converter=name, output_carrier=carrier)
            arrays.add_at(fields.nodes, output_efficiency=efficiency)
        _add_co_inputs(arrays, fields, converter)
        arrays.labels["converter"].append(name)
        arrays.add(converter_input=reading.carrier((*fields.keys, "input"), converter.input))
        arrays.add_at(
            fields.nodes,
            converter_at=True,
            converter_asset=_assets(arrays, fields, converter.rated_on or converter.input),
            converter_rating=_rating(fields, converter, efficiencies),
            **copied_keys(fields, "converter"),
        )


def _assets(arrays: GatheredArrays, fields: Fields, carrier: str) -> np.ndarray:
    return add_assets(arrays, read_capacities(fields), technology=fields.keys[1], carrier=carrier, nodes=fields.nodes)


def _efficiencies(fields: Fields, converter: Converter) -> dict[str, np.ndarray]:
    reading, efficiencies = fields.reading, {}
    allowed = LARGE_RATIO if converter.large_ratios else EFFICIENCY
    for carrier, value in converter.outputs.items():
        keys = (*fields.keys, "outputs", carrier)
        if reading.carrier(keys, carrier) == converter.input:
            reading.refuse(keys, f"{quote(carrier)} is both the input and an output.", "Give each its own carrier.")
        measure = ratio_between(reading, allowed, carrier, per=converter.input)
        efficiencies[carrier] = read_value(reading, keys, value, measure, fields.nodes, np.nan)
    return efficiencies


def _add_co_inputs(arrays: GatheredArrays, fields: Fields, converter: Converter) -> None:
    reading, name = fields.reading, fields.keys[1]
    for carrier, value in converter.co_inputs.items():
        keys = (*fields.keys, "co_inputs", carrier)
        if reading.carrier(keys, carrier) == converter.input:
            reading.refuse(keys, f"{quote(carrier)} is the input already.", "Remove it, and lower the outputs instead.")
        elif carrier in converter.outputs:
            reading.refuse(keys, f"{quote(carrier)} is both a co-input and an output.", "Give only the difference.")
        measure = ratio_between(reading, CO_INPUT, carrier, per=converter.input)
        arrays.labels["co_input"].append(join_key((name, carrier)))
        arrays.add(co_input_converter=name, co_input_carrier=carrier)
        arrays.add_at(fields.nodes, co_input_ratio=read_value(reading, keys, value, measure, fields.nodes, np.nan))


def _rating(fields: Fields, converter: Converter, efficiencies: dict[str, np.ndarray]) -> np.ndarray | float:
    rated, keys = converter.rated_on or converter.input, (*fields.keys, "rated_on")
    if rated == converter.input:
        return 1.0
    if rated in converter.co_inputs:
        fields.reading.conflict(keys, f"{quote(rated)} is a co-input.", "Make it the input, or rate on an output.")
    elif rated not in efficiencies:
        fix = did_you_mean(rated, [converter.input, *efficiencies])
        fields.reading.conflict(keys, f"{quote(rated)} is neither the input nor an output.", fix)
    elif (efficiencies[rated] == 0).any():
        problem = f"The efficiency of {quote(rated)} is 0 somewhere, where the capacity would limit nothing."
        fields.reading.conflict(keys, problem, "Rate it on the input, or stop it with an availability of 0.")
    return efficiencies.get(rated, 1.0)
