"""Runs the analyzer behind `dsconf replication lag-report`, which needs no live server."""

import argparse

from lib389.repltools import ReplicationLogAnalyzer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--log-dirs", nargs="+", required=True)
    parser.add_argument("--suffixes", nargs="+", required=True)
    parser.add_argument("--output-dir", required=True)
    parser.add_argument("--output-format", nargs="+", default=["json"])
    options = parser.parse_args()
    analyzer = ReplicationLogAnalyzer(
        log_dirs=options.log_dirs,
        suffixes=options.suffixes,
        sampling_mode="auto",
        analysis_precision="balanced",
    )
    analyzer.parse_logs()
    analyzer.generate_report(options.output_dir, options.output_format)


if __name__ == "__main__":
    main()
