"""`python -m saddleflex` is the saddleflex command."""

import sys

from .cli.main import main

sys.exit(main())
