# The manual as a site: `mkdocs build` writes it to build/site. It needs no network and no core.
site_name: runout
site_dir: build/site
strict: true
use_directory_urls: false  # so that the pages also open as files
exclude_docs: "*.py"
hooks: [docs/hooks.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from the web
  navigation_depth: 2
extra_css: [site.css]

markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # as on GitHub

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_section_style: list
            docstring_options: {warn_missing_types: false, warn_unknown_params: false}
            extensions: [docs/docstrings.py]
            filters: ["!^_"]
            inherited_members: true
            members_order: alphabetical
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_heading: true
            show_source: false
            summary: {classes: true, functions: true}

nav:
  - Contents: index.md
  - install.md
  - Tutorial:
      - tutorial/first-curve.md
      - tutorial/signed-report.md
      - tutorial/weld-class.md
      - tutorial/haigh-diagram.md
      - tutorial/high-reliability.md
  - Guides:
      - guides/design.md
      - guides/intervals.md
      - guides/bayes.md
      - guides/choosing.md
      - guides/fatigue-limits.md
      - guides/formulas.md
      - guides/effects.md
      - guides/exponential.md
      - guides/staircases.md
      - guides/inspections.md
      - guides/standards.md
      - guides/rules.md
      - guides/reports.md
      - guides/damage.md
      - guides/planning.md
      - guides/batches.md
      - guides/cpp.md
  - Methods:
      - methods/models.md
      - methods/search.md
      - methods/twelve-steps.md
      - methods/bounds.md
      - methods/bayes.md
      - methods/standards.md
      - methods/exponential.md
      - methods/damage.md
      - methods/coverage.md
      - methods/validation.md
      - methods/benchmarks.md
  - Reference:
      - reference/commands.md
      - reference/files.md
      - reference/results.md
      - Python conventions: reference/python.md
      - reference/api/runout.md
      - reference/api/plot.md
      - reference/api/standards.md
      - reference/api/other.md
      - Clause map: reference/clauses.md
      - reference/compatibility.md
      - architecture.md
