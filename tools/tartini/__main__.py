"""Lets `python -m tartini` stand for `tartini-py`."""

import sys

from .cli import main

sys.exit(main())
