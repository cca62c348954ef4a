"""What every layer needs and no kind of data owns: errors, limits, wording, threads and files."""
