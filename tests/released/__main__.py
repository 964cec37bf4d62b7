"""Record the installed release's interface and results in a release's folder."""

import json
import shutil
import sys
from pathlib import Path

from released import BIN, interface, output_of

if __name__ == "__main__":
    release = Path(sys.argv[1])
    project = release / "project"
    (release / "interface.json").write_text(json.dumps(interface(), indent=1) + "\n")
    (release / "printed.json").write_text(output_of(sys.executable, "script.py", folder=project))
    rules = output_of(BIN / "parsiflow", "run", "--list-rules", folder=project)
    names = [line.split()[0] for line in rules.splitlines() if line[:1].islower()]
    (release / "rules.txt").write_text("\n".join(names) + "\n")
    output_of(BIN / "parsiflow", "run", folder=project)
    (project / "results" / "report.html").unlink()
    for figure in project.rglob("*.svg"):
        figure.unlink()
    (project / "results").rename(release / "stored")
    for folder in ("logs", ".snakemake"):
        shutil.rmtree(project / folder)
