site_name: gofaccessor
site_description: Goodness-of-fit tests for pandas, xarray and dask
use_directory_urls: false
exclude_docs: tools/
hooks: [docs/tools/examples_page.py]

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            heading_level: 3

validation:
  omitted_files: warn
  anchors: warn

nav:
  - Tutorial: index.md
  - Guides:
      - Many sensors: guide/sensors.md
      - Warranty returns: guide/warranty.md
      - Two suppliers: guide/suppliers.md
      - Accelerated tests: guide/accelerated.md
      - Tolerance limits, ppm and Ppk: guide/quality.md
      - Non-detects: guide/non_detects.md
      - Floods: guide/floods.md
      - Extremes on a grid: guide/extremes.md
      - Serial data and lots: guide/serial.md
      - When nothing fits: guide/nothing_fits.md
      - From scipy, lifelines, Minitab or R: guide/coming_from.md
      - Examples: examples.md
  - Topics:
      - Describing your data: incomplete.md
      - The report: report.md
      - Stress levels: regression.md
      - Families: families.md
      - Tests: tests.md
      - Results: results.md
      - Estimates: estimates.md
      - Statuses and warnings: unreliable.md
      - Plots: plots.md
      - Containers: containers.md
      - Tables: tables.md
  - Reference:
      - API at a glance: api.md
      - Functions and methods: reference.md
      - Methods: methods.md
      - Validation: validation.md
      - Performance: performance.md
      - Glossary: glossary.md
      - Architecture: architecture.md
