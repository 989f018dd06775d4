"""The femtosim command, for use in a checkout: python run.py --help"""

from simulator.cli import main

if __name__ == "__main__":
    main()
