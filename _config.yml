# Build with `healthfolio build`, which executes the chapters with papermill first.
title: healthfolio
author: The healthfolio authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, .venv, dist, lib, tests, README.md]

execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

launch_buttons:
  binderhub_url: ""

sphinx:
  recursive_update: true
  config:
    # Jupyter Book's own list, less Thebe, which logs an error on every page.
    extensions:
      - myst_nb
      - jupyter_book
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_external_toc
      - sphinx.ext.autodoc
      - sphinx-mathjax-offline
    language: en_GB
    smartquotes_action: q  # curl quotes, but leave the dashes and dots in users' names alone
    html_static_path: [book/_static]
    html_css_files: [tables.css, book.css]
    myst_heading_anchors: 3
    nb_render_markdown_format: myst
    nb_output_stderr: warn
    html_context: {default_mode: auto}
    autodoc_member_order: bysource
    autodoc_typehints: none
    html_theme_options:
      navbar_persistent: []
      home_page_in_toc: true
      use_download_button: true
