"""The `saddleflex` command: a module for each subcommand, whose docstring is its help."""
