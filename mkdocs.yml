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
  - Ways in:
      - A first run: tutorials/first-run.md
      - A country from open data: tutorials/own-region.md
      - A PyPSA model: how-to/pypsa.md
      - Your own tables: tutorials/two-nodes.md
  - How to:
      - Compare scenarios: how-to/scenarios.md
      - Run a study: studies.md
      - Run on a cluster: how-to/cluster.md
      - Explore uncertain costs: exploration.md
      - Plan a pathway: pathways.md
      - Design for reliability: reliability.md
      - Prepare raw data: prepare.md
      - Work from Python: python.md
      - Recipes for real systems: how-to/recipes.md
      - Add a constraint: how-to/add-a-constraint.md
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
      - A country's sources: country.md
      - Results: results.md
      - The page and its figures: report.md
      - Commands: reference/commands.md
      - Python API: reference/python-api.md
