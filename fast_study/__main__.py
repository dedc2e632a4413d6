import sys

from fast_study.cli import main

sys.exit(main())
