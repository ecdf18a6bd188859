"""Every benchmark of speed and accuracy. The argument, if any, is the folder with NIST's data sets."""

import subprocess
import sys

for name, *arguments in (
    ["small_reports"],
    ["report_size"],
    ["large_data"],
    ["many_files"],
    ["em_speed"],
    ["absorbed"],
    ["models"],
    ["documents"],
    ["calibration"],
    ["accuracy", *sys.argv[1:]],
):
    print(f"\n## {name}\n", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *arguments], check=True)
