# `scripts/manual` builds the manual as a site that needs no network.
site_name: Swarmscope
site_dir: build/manual
strict: true
hooks: [packaging/manual.py]
theme:
  name: material
  font: false
  logo: swarmscope.png
  favicon: swarmscope.png
  features: [navigation.sections, content.code.copy, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: black}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: black}
extra: {generator: false}
validation: {omitted_files: warn, unrecognized_links: warn, anchors: warn}
markdown_extensions:
  - md_in_html
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true}
  - toc: {permalink: true}
plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            show_source: false
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            filters: ["!^_"]
nav:
  - Overview: index.md
  - install.md
  - gallery.md
  - In the window: [app.md, figures.md, plans-and-tracks.md, sweeps.md, fitting.md]
  - From Python: [tutorial.md, python.md, own-model.md, reference.md]
  - Models:
      - models/crowd.md
      - models/predators.md
      - models/locusts.md
      - models/locust-field.md
      - models/fish.md
      - models/migration.md
      - models/line.md
      - models/kinetic.md
      - models/density.md
      - models/classics.md
  - Reference: [commands.md, scenarios.md, clusters.md, limits.md, upgrading.md]
  - About: [validation.md, performance.md, architecture.md, THIRD-PARTY.md, CREDITS.md, sunbleak.md]
