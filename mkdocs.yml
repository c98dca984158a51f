site_name: chirpproc
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            show_root_heading: true
            show_source: false
            show_bases: false
            separate_signature: true
            members_order: alphabetical
            # A manifest's signature exists only at run time, so tests/test_docstrings.py checks its parameters.
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
nav:
  - index.md
  - Tutorials: [tutorials/antenna.md, tutorials/radar.md]
  - Antennas:
      - measuring.md
      - kinds/antenna.md
      - antenna/set-ups.md
      - antenna/scans.md
      - antenna/ranges.md
      - antenna/budget.md
      - antenna/specification.md
  - Emissions: [kinds/emission.md, emission/traces.md, emission/captures.md, masks.md, kinds/radiated-emission.md]
  - Theory: [kinds/antenna-model.md, kinds/aperture.md, kinds/phased-array.md, kinds/sweep.md]
  - Use: [manifests.md, formats.md, reports.md, folders.md, operations.md, service.md, limits.md]
  - Methods: [methods/antenna.md, methods/antenna-theory.md, methods/emission.md, methods/patterns.md]
  - Validation: [validation/antenna.md, validation/emission.md, validation/patterns.md, benchmarks.md]
  - Python: [python.md, api/pipeline.md, api/readers.md, api/signal.md, api/models.md, api/masks.md]
  - Reference: [glossary.md, bibliography.md, architecture.md, development.md]
