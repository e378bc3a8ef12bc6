import sys

from models_py.cli import main

if __name__ == "__main__":
    sys.exit(main())
