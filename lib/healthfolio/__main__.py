import sys

from healthfolio.publishing.cli import main

sys.exit(main())
