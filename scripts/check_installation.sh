#!/usr/bin/env bash
# Install mesgrim as a user would, with the newest dependencies, and run it outside the checkout: from a wheel and from
# a git URL, every bundled case and study in short form, and each extra alone. It needs uv, and tests the last commit.
# With --full-year, each installation also solves the Dutch year.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

git clone --quiet "$repository" source
uv build --quiet --wheel --out-dir dist source
wheel=$(echo "$work"/dist/*.whl)

# Each installation gets an environment and an empty folder of its own.
install() {
  echo "== $2"
  uv venv --quiet --python 3.11 "$work/$1/env"
  source "$work/$1/env/bin/activate"
  uv pip install --quiet "$2"
  cd "$work/$1"
}

try() {
  local started=$SECONDS
  "$@" >log 2>&1 || { cat log; echo "FAILED: $*"; exit 1; }
  echo "ok in $((SECONDS - started)) s: $*"
}

everything_bundled() {
  try mesgrim --version
  try mesgrim list
  try mesgrim run --hours "$1"
  try mesgrim verify results/netherlands
  for case in cable-pooling mobility-hub gelderland; do try mesgrim run $case --step 24; done
  try mesgrim run eindhoven --scenario relaxed
  try mesgrim run netherlands-pathway --hours 2520:2544 --step 12
  try mesgrim run energy-hub --set sampling.draws=2 --step 16
  try mesgrim evaluate results/energy-hub --draws 2 --step 16

  try mesgrim study res-targets --hours 2520:2544 --step 12
  try mesgrim study gelderland-regions --step 48
  for study in cable-pooling mobility-hub gelderland-2030 gelderland-2050; do
    try mesgrim study $study --samples 2 --step 48
  done
  try mesgrim study eindhoven-policies
  try mesgrim study eindhoven-weather
  try mesgrim study eindhoven-futures --samples 3
  try mesgrim study hub-scaling --step 96
  for study in hub-vss hub-reliability hub-ageing; do try mesgrim study $study --samples 1 --step 96; done
  try mesgrim study netherlands-adequacy --samples 1 --hours 2520:2544 --step 12
}

hours=$([ "${1:-}" = --full-year ] && echo all || echo seasons)
install wheel "$wheel"
everything_bundled "$hours"
install git "mesgrim @ git+file://$repository"
everything_bundled "$hours"

short=(cable-pooling --hours 4500:4524)
install studies "$wheel[studies]"
try mesgrim study "${short[@]}" --samples 12 --workers 2
try mesgrim analyse results/cable-pooling/runs.csv --input '*_cost_factor' --design 'pv_mw' --by policy
try mesgrim near-optimal "${short[@]}" --technology 'pv=pv_*'

install figures "$wheel[figures]"
try mesgrim run "${short[@]}"
try mesgrim report results/cable-pooling --figures pdf

install pypsa "$wheel[pypsa]"
try mesgrim export netherlands --hours 0:4 --to pypsa --out network.nc
try mesgrim solve network.nc --out solved.nc

install gurobi "$wheel[gurobi]"
try mesgrim run "${short[@]}" --solver gurobi

install prepare "$wheel[prepare]"
try mesgrim init practice --workflow
# Arable land under its three regions, and a mast in the first.
try python -c '
import geopandas, numpy, rasterio
corner = rasterio.Affine(500, 0, 4_310_000, 0, -500, 3_190_000)
with rasterio.open("corine.tif", "w", "GTiff", 140, 80, 1, "EPSG:3035", corner, "uint16") as raster:
    raster.write(numpy.full((80, 140), 211, "uint16"), 1)
geopandas.GeoSeries.from_xy([10.1], [51.6], crs=4326).to_file("masts.gpkg")'
regions=(--regions practice/raw/regions.geojson --name-column name)
try mesgrim prepare regions "${regions[@]}" --share-column population --out regions
try mesgrim prepare land "${regions[@]}" --land-cover corine.tif --exclude masts.gpkg:500 --out land
try mesgrim prepare weather --cutout practice/raw/cutout.nc --land land --out weather
try mesgrim prepare demand --total electricity=1TWh --total heat=1TWh --temperature weather/temperature.csv \
  --zone Europe/Berlin --out demand

install workflow "$wheel[workflow]"
try snakemake --snakefile "$work/source/scripts/Snakefile" --configfile "$work/source/scripts/workflow.yaml" --list-rules
try mesgrim init my-workflow --workflow
try snakemake --snakefile my-workflow/Snakefile --directory my-workflow --cores 1
