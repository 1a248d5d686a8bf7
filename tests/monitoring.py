#!/usr/bin/env python3
"""Runs the dashboard's queries and the alert rules in a real Prometheus that scrapes dslag."""

import json
import socket
import subprocess
import sys
import tempfile
import threading
import time
import urllib.parse
import urllib.request
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MONITORING = ROOT / "packaging/monitoring"
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def collector(metrics):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/plain; version=0.0.4")
            self.end_headers()
            self.wfile.write(metrics)

        def log_message(self, *_):
            pass

    server = HTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return f"127.0.0.1:{server.server_port}"


def query(address, expression):
    """Each series' labels and value."""
    url = f"http://{address}/api/v1/query?{urllib.parse.urlencode({'query': expression})}"
    with OPENER.open(url) as answer:
        rows = json.load(answer)["data"]["result"]
    return [(row["metric"], float(row["value"][1])) for row in rows]


def wait_for_alerts(address):
    for _ in range(240):
        try:
            if firing := query(address, 'ALERTS{alertstate="firing"}'):
                return firing
        except OSError:
            pass
        time.sleep(0.5)
    raise AssertionError("no alert fired")


def check(address, instance):
    firing = [(labels["alertname"], labels["server"]) for labels, _ in wait_for_alerts(address)]
    assert firing == [("ReplicaBehind", "slapd-consumer2")], firing
    values = {}
    for panel in json.loads((MONITORING / "dashboard.json").read_text())["panels"]:
        for target in panel["targets"]:
            series = query(address, target["expr"].replace("$instance", instance))
            assert series, panel["title"]
            values[panel["title"]] = sorted(value for _, value in series)
    assert values["Status"] == [2] and values["Changes missing"] == [404], values
    assert values["Replicas"] == [0, 0, 0, 0, 0, 0, 2], values
    assert values["Changes waiting"][-1] == 404 and values["Since the last check"][0] < 600, values
    print(f"{len(values)} panels have their series, and the right alert fires")


def main(dslag):
    subprocess.run(["promtool", "test", "rules", MONITORING / "alerts.test.yml"], check=True)
    command = [dslag, "check", "--max-age=none", "--format=prometheus", ROOT / "samples/cascade"]
    instance = collector(subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout)
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    settings = {
        "global": {"scrape_interval": "1s", "evaluation_interval": "1s"},
        "rule_files": [str(MONITORING / "alerts.yml")],
        "scrape_configs": [{"job_name": "node", "static_configs": [{"targets": [instance]}]}],
    }
    with tempfile.TemporaryDirectory() as work:
        Path(work, "prometheus.yml").write_text(json.dumps(settings))
        options = [f"--config.file={work}/prometheus.yml", f"--storage.tsdb.path={work}/data"]
        options += [f"--web.listen-address={address}", "--log.level=error"]
        with subprocess.Popen(["prometheus", *options]) as prometheus:
            try:
                check(address, instance)
            finally:
                prometheus.terminate()


if __name__ == "__main__":
    main(sys.argv[1])
