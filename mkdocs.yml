site_name: mesgrim
site_description: The cheapest way to supply a country with electricity, heat and hydrogen, hour by hour
use_directory_urls: false # so that the built site also opens from disk
theme:
  name: readthedocs
  highlightjs: false # it would be fetched from a third party
  navigation_depth: 2
extra_css: [manual.css]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorials:
      - A first run: tutorials/first-run.md
      - Two nodes from nothing: tutorials/two-nodes.md
      - Your own region: tutorials/own-region.md
  - How to:
      - Compare scenarios: how-to/scenarios.md
      - Run a study: studies.md
      - Run on a cluster: how-to/cluster.md
      - Explore uncertain costs: exploration.md
      - Plan a pathway: pathways.md
      - Design for reliability: reliability.md
      - Build a country from open data: country.md
      - Prepare raw data: prepare.md
      - Work from Python: python.md
      - Recipes for real systems: how-to/recipes.md
      - Add a constraint: how-to/add-a-constraint.md
      - Coming from PyPSA: how-to/pypsa.md
      - Mend a slow or infeasible case: how-to/slow-or-infeasible.md
  - Background:
      - Formulation: formulation.md
      - Solvers and the proof: solver.md
      - Performance: performance.md
      - Published results: reproduction.md
      - Limits: limits.md
  - Reference:
      - Cases: cases.md
      - Case keys: reference/case-keys.md
      - Files: files.md
      - Results: results.md
      - The page and its figures: report.md
      - Commands: reference/commands.md
      - Python API: reference/python-api.md
