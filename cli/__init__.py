"""The `saddleflex` command has a module for each subcommand, whose docstring is its help."""
