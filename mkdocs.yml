site_name: desat
site_description: Spacecraft attitude-control co-simulator with CMG momentum management
site_dir: out/manual
use_directory_urls: false  # so that the pages open straight from the folder
strict: true

validation:
  nav: { omitted_files: warn, absolute_links: warn }
  links: { anchors: warn, absolute_links: warn, unrecognized_links: warn }

nav:
  - Overview: index.md
  - Tutorials:
      - From your vehicle to an optimised day: tutorial.md
  - How to:
      - Describe your own vehicle: vehicles.md
      - Turning arrays and stations: stations.md
      - Read timelines and units: files.md
      - Slew, change mode and dock: operations.md
      - Fly a long mission: mission.md
      - Study failures and odds: studies.md
      - Size a cluster: sizing.md
      - Reschedule a day: scheduling.md
      - Plan a large turn: slews.md
      - Ask what the hardware could do: bound.md
      - Move events in a browser: planning.md
      - Despin a derelict: retrieval.md
      - Add your own models and laws: extending.md
  - Models:
      - Frames, conventions and outcomes: models.md
      - Orbits: orbits.md
      - Torques from the surroundings: environment.md
      - Vents: vents.md
      - The attitude controller: control.md
      - Clusters, steering and thrusters: steering.md
      - Momentum management: momentum.md
  - Reference:
      - Scenarios, commands and results: scenario.md
      - Scenario keys: keys.md
      - Output folders: output.md
      - Python API: api.md
      - Validation: validation.md
      - Performance: performance.md
      - Architecture: architecture.md

theme:
  name: material
  font: false  # or else each page would fetch its fonts from another site
  features: [navigation.sections, navigation.footer, content.code.copy, toc.follow]
  palette: { primary: blue grey, accent: blue }
extra: { generator: false }
extra_css: [site.css]

hooks: [tests/manual/site_hooks.py]

markdown_extensions:
  - tables
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.arithmatex: { generic: true, inline_syntax: [dollar], block_syntax: [dollar] }
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: true
            show_signature_annotations: true
            show_symbol_type_heading: true
            show_if_no_docstring: true
            show_labels: false
            members_order: source
            filters: ["!^_", "!^model_", "!^alternatives$"]
            docstring_style: null
            extensions: [tests/manual/field_comments.py]
