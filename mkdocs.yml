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
