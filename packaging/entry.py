"""Both commands of the self-contained application. The executable's name says which is meant."""

import multiprocessing
import sys
from pathlib import Path

multiprocessing.freeze_support()
if Path(sys.executable).stem == "mertools":
    from mertools_gui.cli.main import main
else:
    from mertools_gui.gui.launch import main
sys.exit(main())
