"""Small deliberate faults, to see how many the tests catch. Run it with python -m tests.mutation."""
