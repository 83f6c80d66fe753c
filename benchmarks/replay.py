"""The closed loop on real traffic: sold out, under stress, and with room to deliver evenly.

python -m benchmarks.replay FILE [SCENARIO ...]
"""

import subprocess
import sys
from pathlib import Path

SCENARIOS = {
    "sold-out": [],
    "above": ["--traffic", "1.2", "--beacon-loss", "0.15"],
    "below": ["--traffic", "0.9", "--beacon-loss", "0.15"],
    "roomy": ["--appetite", "0.2"],
}

if __name__ == "__main__":
    manage = Path(__file__).resolve().parent.parent / "manage.py"
    file, *names = sys.argv[1:]
    for name in names or SCENARIOS:
        print(f"\n{name}", flush=True)
        subprocess.run([sys.executable, manage, "replay", file, *SCENARIOS[name]], check=True)
