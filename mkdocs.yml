site_name: bayesfcg
use_directory_urls: false # so that the site also opens from disk
theme:
  name: readthedocs
  highlightjs: false
exclude_docs: "*.py"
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
  - Tutorials:
      - tutorials/calibration.md
      - tutorials/inspection.md
      - tutorials/reliability.md
      - tutorials/pymc.md
  - How to:
      - how-to/hand-on-a-report.md
      - how-to/choose-a-method.md
      - how-to/reduce-uncertainty.md
      - how-to/fit-a-pod-curve.md
      - how-to/let-a-fleet-learn.md
      - how-to/use-a-notebook.md
      - how-to/run-on-a-cluster.md
  - Reference:
      - reference/study-files.md
      - reference/tables.md
      - reference/inspection-logs.md
      - reference/load-files.md
      - reference/datasets.md
      - reference/mechanics.md
      - reference/cracks.md
      - reference/materials.md
      - reference/loads.md
      - reference/pymc.md
      - api.md
  - Methods:
      - methods/calibration.md
      - methods/rates.md
      - methods/scatter-models.md
      - methods/prediction.md
      - methods/inspection.md
      - methods/fleets.md
      - methods/plans.md
      - methods/reliability.md
      - methods/collocation.md
      - methods/spectral-loads.md
      - methods/fem.md
      - methods/validation.md
  - Evidence:
      - limits.md
      - verification.md
      - performance.md
  - glossary.md
  - sources.md
  - contributing.md
