site_name: probematch
strict: true
site_dir: build/site
use_directory_urls: false  # so that it can be read without a server
exclude_docs: "*.py"
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false  # which would be fetched from elsewhere
  navigation_depth: 3
extra_css: [manual.css]

nav:
  - Start: index.md
  - concepts.md
  - Running a programme:
      - guides/app.md
      - guides/walkthrough.md
      - guides/interviews.md
      - guides/projects.md
      - guides/reviewers.md
      - guides/coffee.md
      - guides/exchange.md
      - guides/learning.md
  - Analysis and research:
      - guides/python.md
      - guides/over-time.md
      - guides/probing.md
      - guides/online.md
      - guides/forecast.md
      - guides/cluster.md
      - guides/research.md
  - Input and rules:
      - reference/programme.md
      - reference/recipes.md
      - reference/programme-keys.md
      - reference/expressions.md
      - reference/rules.md
      - reference/objectives.md
      - reference/exchanges.md
      - reference/init.md
      - reference/files.md
      - reference/layouts.md
      - reference/sign-ups.md
      - reference/exchange-files.md
      - reference/graph-formats.md
      - reference/size-limits.md
  - Commands and Python:
      - reference/cli.md
      - reference/output.md
      - reference/worksheets.md
      - reference/explain.md
      - reference/calibration.md
      - reference/timetables.md
      - reference/notices.md
      - reference/reports.md
      - reference/simulation.md
      - reference/engine.md
      - reference/random-graphs.md
      - reference/api.md
  - Internals:
      - internals/methods.md
      - internals/upper-bound.md
      - internals/exchange-solver.md
      - internals/performance.md
      - internals/papers.md
      - internals/architecture.md
      - internals/building.md

markdown_extensions:
  - mkdocs-click
  - pymdownx.highlight: {pygments_lang_class: true}  # for manual.css
  - pymdownx.superfences
  - tables
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            extensions: [docs/run_time_api.py, docs/fenced_examples.py]
            filters: ["!^_"]
            inherited_members: true
            show_bases: false
            show_root_heading: true
            show_root_members_full_path: false
            show_source: false
            docstring_options: {warn_missing_types: false}
