site_name: bayesfcg
use_directory_urls: false # so that the site also opens from disk
theme:
  name: readthedocs
  highlightjs: false
markdown_extensions:
  - pymdownx.superfences
  - pymdownx.highlight
validation:
  anchors: warn
  omitted_files: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: { warnings: false }
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
            merge_init_into_class: true
nav:
  - index.md
  - Tutorials: [tutorial-calibration.md, tutorial-inspection.md, tutorial-reliability.md]
  - Reference: [study-files.md, api.md, tables.md, datasets.md]
  - Growth: [mechanics.md, loads.md, spectral-loads.md, fem.md]
  - Calibration: [calibration.md, scatter-models.md, validation.md]
  - In service: [inspection.md, prediction.md, assessment.md]
  - Any limit state: [reliability.md, collocation.md]
  - Trust: [verification.md, limits.md, performance.md]
