import sys

from parsiflow.cli.main import main

sys.exit(main())
