"""Transfer function analysis against CARNet's published values for its sample recording."""
import json
import sys

from harness import Scorecard, cli, recording

PUBLISHED = {"abp_power": ("6.25", "1.56", "0.21"), "cbfv_power": ("3.22", "2.25", "0.30"),
             "gain_percent": ("1.04", "1.48", "1.85"), "phase_deg": ("53.0", "25.4", "9.4")}


def main() -> int:
    result = json.loads(cli("tfa", recording("tcd/carnet-sample.csv"), "--json"))
    matches = sum(f"{result[band][field]:.{len(printed.split('.')[1])}f}" == printed
                  for field, row in PUBLISHED.items()
                  for band, printed in zip(("vlf", "lf", "hf"), row))
    card = Scorecard()
    card.at_least("CARNet values matched to their printed digits, of 12", matches, 12)
    return card.exit_status()


if __name__ == "__main__":
    sys.exit(main())
