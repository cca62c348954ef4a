"""Both commands of the self-contained application. The executable's name says which is meant."""

import io
import multiprocessing
import os
import sys
from contextlib import suppress
from pathlib import Path

multiprocessing.freeze_support()
# A frozen Python ignores this variable, which is how a user asks for UTF-8 in a file or pipe.
if encoding := os.environ.get("PYTHONIOENCODING", "").partition(":")[0]:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            with suppress(LookupError):
                stream.reconfigure(encoding=encoding, errors=stream.errors)
if Path(sys.executable).stem == "mertools":
    from mertools_gui.cli.main import main
else:
    from mertools_gui.gui.launch import main
sys.exit(main())
