#!/usr/bin/env python
from jrisq.cli import main

if __name__ == "__main__":
    main()
