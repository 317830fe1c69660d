"""Read regions and other vector layers, in any coordinate system."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mesgrim.errors import Fault, InputError
from mesgrim.extras import require
from mesgrim.files import did_you_mean
from mesgrim.files.content import missing_file
from mesgrim.prepare.geo.projection import WGS84, fits, is_usable, parse_crs, shapely
from mesgrim.prepare.record import StepRecord

geopandas = require("geopandas", extra="prepare")
pyogrio = require("pyogrio", extra="prepare")

_SHAPEFILE_PARTS = (".dbf", ".prj")


@dataclass(frozen=True)
class Layer:
    """A vector file (``file.gpkg#layer`` picks a layer), the system stated for it, and the option that states one."""

    path: Path
    crs: str | None
    crs_option: str

    def refuse(self, problem: str, fix: str, place: str = "") -> InputError:
        """Make the error for a fault in this file."""
        return InputError(Fault(str(self.path), place, problem, fix))


def read_layer(layer: Layer, record: StepRecord, *, stated_wins: bool = True) -> Any:
    """Give the features of a layer as a GeoDataFrame with a usable coordinate system."""
    features = _open(layer, record)
    if not len(features) or not np.isfinite(features.total_bounds).all():
        raise layer.refuse("The layer holds no shapes.", "Choose a file that has some.")
    known = is_usable(features.crs) and fits(features.crs, features.total_bounds)
    if layer.crs is not None and (stated_wins or not known):
        features = features.set_crs(parse_crs(layer.crs, option=layer.crs_option), allow_override=True)
        record.note(f"{layer.path}: read as {layer.crs}, as stated.")
    fix = f"State the true system with {layer.crs_option}, such as EPSG:28992."
    if not is_usable(features.crs):
        raise layer.refuse("The file names no usable coordinate system.", fix)
    if not fits(features.crs, features.total_bounds):
        raise layer.refuse(f"The coordinates are too large for {features.crs.name}, which is in degrees.", fix)
    return features


def read_regions(layer: Layer, name_column: str, record: StepRecord, *, sum_columns: tuple[str, ...] = ()) -> Any:
    """Give one valid polygon per name, in the order of the file, with the totals of `sum_columns`."""
    features = read_layer(layer, record)
    names = _names(features[_column(layer, features, name_column)], layer)
    shapes = polygons_only(repaired(features.geometry.to_numpy(), str(layer.path), record))
    faults = [
        Fault(str(layer.path), f"region {name!r}", "This region has no area.", "Give every region a polygon.")
        for name, shape in zip(names, shapes, strict=True)
        if shape.is_empty
    ]
    if faults:
        raise InputError(faults[:20])
    sums = {column: _amounts(layer, features, column, names) for column in sum_columns}
    regions = geopandas.GeoDataFrame(sums, geometry=list(shapes), crs=features.crs).set_axis(names).rename_axis("node")
    if regions.index.has_duplicates:
        regions = regions.dissolve("node", aggfunc="sum", sort=False)
        record.note(f"{layer.path}: {len(names)} shapes were joined by name into {len(regions)} regions.")
    _check_on_earth(layer, regions)
    return regions


def note_overlaps(regions: Any, record: StepRecord) -> None:
    """Say which regions overlap by over 1%, as a country and its provinces do when one file holds both."""
    shapes = regions.geometry.to_numpy()
    one, other = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    one, other = one[one < other], other[one < other]
    smaller = np.minimum(shapely.area(shapes[one]), shapely.area(shapes[other]))
    overlapping = shapely.area(shapely.intersection(shapes[one], shapes[other])) > 0.01 * smaller
    if overlapping.any():
        first = " and ".join(regions.index[[one[overlapping][0], other[overlapping][0]]])
        record.note(f"Regions overlap, so land counts twice: {first} (pairs in all: {overlapping.sum()}).")


def repaired(shapes: np.ndarray, file: str, record: StepRecord) -> np.ndarray:
    """Give flat, valid shapes."""
    shapes = shapely.force_2d(shapes)
    invalid = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    if invalid.any():
        # Overlapping parts of one shape add up; repaired together they would cancel.
        shapes[invalid] = [shapely.union_all(shapely.make_valid(shapely.get_parts(s))) for s in shapes[invalid]]
        record.note(f"{file}: repaired {invalid.sum()} shapes that cross themselves.")
    return shapes


def polygons_only(shapes: Any) -> list[Any]:
    """Drop the stray lines and points of each shape."""
    parts = [shapely.get_parts(shapely.get_parts(shape)) for shape in shapes]
    return [shapely.MultiPolygon(list(part[shapely.area(part) > 0])) for part in parts]


def _open(layer: Layer, record: StepRecord) -> Any:
    path, name = layer.path, None
    if not path.exists() and "#" in path.name:
        path, name = path.with_name(path.name.rpartition("#")[0]), path.name.rpartition("#")[2]
    if not path.exists():
        raise missing_file(path, str(layer.path))
    try:
        with warnings.catch_warnings(action="ignore"):
            names = [str(found) for found, geometry in pyogrio.list_layers(path) if geometry]
            if name not in names and (name is not None or len(names) != 1):
                fix = f"Name one, as in {path.name}#{names[0]}." if names else "Choose a file that has shapes."
                raise layer.refuse(f"The layers with shapes are: {', '.join(names) or 'none'}.", fix)
            features = geopandas.read_file(path, layer=name or names[0], on_invalid="fix")
    except (RuntimeError, ValueError, OSError, shapely.errors.ShapelyError) as error:
        fix = "Give a GeoPackage, a GeoJSON file, or a shapefile with its .shx, .dbf and .prj beside it."
        raise layer.refuse(f"This cannot be read as a vector layer ({error}).", fix) from None
    record.read(layer.path)
    if path.suffix.lower() == ".shp":
        record.inputs += [path.with_suffix(part) for part in _SHAPEFILE_PARTS if path.with_suffix(part).exists()]
    return features


def _column(layer: Layer, features: Any, name: str) -> str:
    columns = [column for column in features.columns if column != features.geometry.name]
    found = [name] if name in columns else [column for column in columns if column.casefold() == name.casefold()]
    if len(found) != 1:
        raise layer.refuse(f"There is no column {name!r}.", did_you_mean(name, columns))
    return found[0]


def _names(column: Any, layer: Layer) -> list[str]:
    whole = column.dtype.kind == "f" and (column.dropna() % 1 == 0).all()
    names = [
        "" if missing else str(int(value) if whole else value).strip()
        for value, missing in zip(column, column.isna(), strict=True)
    ]
    if "" in names:
        place = f"feature {names.index('') + 1}, column {column.name!r}"
        raise layer.refuse("This region has no name.", "Name it, or choose another --name-column.", place)
    try:
        # A shapefile that has lost its .cpg is read as Latin-1, which garbles UTF-8 in a way that can be undone.
        return [name.encode("latin-1").decode("utf-8") for name in names]
    except UnicodeError:
        return names


def _amounts(layer: Layer, features: Any, name: str, names: list[str]) -> np.ndarray:
    column = features[_column(layer, features, name)]
    if column.dtype.kind not in "iuf":
        raise layer.refuse("This column does not hold numbers.", "Choose one that does.", f"column {name!r}")
    values = column.to_numpy(dtype=float)
    bad = ~(np.isfinite(values) & (values >= 0))
    if bad.any():
        place = f"region {names[bad.argmax()]!r}, column {name!r}"
        raise layer.refuse("The value is missing or negative.", "Give every region a number of 0 or more.", place)
    return values


def _check_on_earth(layer: Layer, regions: Any) -> None:
    fix = f"State the true system with {layer.crs_option}."
    if not np.isfinite(regions.geometry.envelope.to_crs(WGS84).total_bounds).all():
        raise layer.refuse(f"In {regions.crs.name} these coordinates are not on the Earth.", fix)
    west, south, east, north = regions.total_bounds
    if regions.crs.is_projected and max(east - west, north - south) < 50 and np.abs(regions.total_bounds).max() <= 180:
        raise layer.refuse(f"The coordinates look like degrees, but are read as {regions.crs.name}.", fix)
