"""`python -m core.jobs.record_table` is a published command. It runs `core.records.build`."""

from core.records.build import main

if __name__ == "__main__":
    main()
