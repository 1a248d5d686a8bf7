#!/bin/bash
# Starts a Ballista scheduler, two executors and an S3 server on loopback, and checks that the
# cluster's reports equal the local ones.
#
#   cargo install --locked --debug ballista-scheduler@55.0.0 ballista-executor@55.0.0
#   pip install -r .ci/requirements.txt
#   cargo build --features cluster && tests/cluster.sh target/debug/dslag
set -euo pipefail
dslag=$(realpath "${1:?usage: tests/cluster.sh PATH_OF_DSLAG}")
samples=$(realpath "$(dirname "$0")/../samples")
port=${PORT:-20050}
cluster=df://127.0.0.1:$port
work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$work"' EXIT
cd "$work"

# With credentials at hand, nothing asks a metadata service for them.
export AWS_ACCESS_KEY_ID=test AWS_SECRET_ACCESS_KEY=test AWS_REGION=us-east-1 AWS_ALLOW_HTTP=true
export AWS_ENDPOINT=http://127.0.0.1:$((port + 1)) NO_PROXY=127.0.0.1
export AWS_ENDPOINT_URL=$AWS_ENDPOINT AWS_ENDPOINT_URL_S3=$AWS_ENDPOINT
unset AWS_SESSION_TOKEN

fail() {
    echo "FAILED: $*" >&2
    grep -h ERROR ./*.log | tail -n 5 >&2
    exit 1
}

eventually() {
    for _ in {1..120}; do
        "$@" &>/dev/null && return
        sleep 0.5
    done
    fail "$*"
}

has_two_executors() {
    [[ $(curl -sf "http://127.0.0.1:$port/api/executors" | grep -o '"id"' | wc -l) == 2 ]]
}

report() {
    local directory=$1
    shift
    "$dslag" report --output-format json csv html png --output-dir "$directory" "$@" >/dev/null
}

refuses() {
    local reason=$1
    shift
    if "$dslag" query "$@" 'SELECT count(*) FROM changes' 2>error || ! grep -q "$reason" error; then
        fail "no error about '$reason'"
    fi
    echo "ok: $(head -n 1 error)"
}

for capture in cascade skew; do
    "$dslag" ingest --dataset "$capture" "$samples/$capture"/slapd-* >/dev/null
done
refuses 'cannot reach the scheduler' --dataset skew --cluster "$cluster"

# Neither has authentication, and both would listen on every address.
ballista-scheduler --bind-host 127.0.0.1 --external-host 127.0.0.1 --bind-port "$port" \
    --executor-timeout-seconds 15 --expire-dead-executor-interval-seconds 2 &>scheduler.log &
moto_server -H 127.0.0.1 -p $((port + 1)) &>s3.log &
eventually curl -sf "http://127.0.0.1:$port/api/executors"
refuses 'has no executor' --dataset skew --cluster "$cluster"

executors=()
for n in 1 2; do
    mkdir "executor$n"
    ballista-executor --bind-host 127.0.0.1 --external-host 127.0.0.1 --work-dir "executor$n" \
        --bind-port $((port + 2 * n)) --bind-grpc-port $((port + 2 * n + 1)) \
        --scheduler-host 127.0.0.1 --scheduler-port "$port" --executor-heartbeat-interval-seconds 2 &>"executor$n.log" &
    executors+=($!)
done
eventually has_two_executors
eventually curl -sf -X PUT "$AWS_ENDPOINT/logs"

for capture in cascade skew; do
    "$dslag" ingest --dataset "s3://logs/$capture" "$samples/$capture"/slapd-* >/dev/null
    report "$capture-local" --dataset "$capture"
    for dataset in "$capture" "s3://logs/$capture"; do
        rm -rf remote
        report remote --dataset "$dataset" --cluster "$cluster" || fail "report of $dataset"
        diff -rq "$capture-local" remote || fail "the reports of $dataset differ"
        echo "ok: the cluster's report of $dataset equals the local one"
    done
done

sql='SELECT sender, receiver, count(*), max(lag) FROM links GROUP BY 1, 2 ORDER BY 1, 2'
diff <("$dslag" query --dataset cascade "$sql") <("$dslag" query --dataset cascade --cluster "$cluster" "$sql") || fail query
# The scheduler's own optimiser would drop the last key.
sql='SELECT count(*) FROM servers a JOIN servers b ON a.server <> b.server
     JOIN links l ON l.sender = a.server AND l.sender || l.receiver = a.server || b.server'
[[ $("$dslag" query --dataset cascade --cluster "$cluster" --format csv "$sql") == *8550* ]] || fail join
sql='SELECT array_sort(array_agg(DISTINCT server)) AS servers FROM operations'
diff <("$dslag" query --dataset cascade "$sql") <("$dslag" query --dataset cascade --cluster "$cluster" "$sql") || fail lists
diff <("$dslag" check --max-age none --dataset cascade | cut -d'|' -f1) <("$dslag" check --max-age none --dataset cascade --cluster "$cluster" | cut -d'|' -f1) || fail check
echo "ok: query and check equal the local ones"

# One executor dies during a report, and then the other.
for executor in "${executors[@]}"; do
    rm -rf remote
    (sleep 3 && kill -KILL "$executor") &
    if report remote --dataset skew --cluster "$cluster" 2>error; then
        diff -rq skew-local remote || fail "a partial report after an executor died"
        echo "ok: an executor died, and the report is right"
    else
        [[ ! -e remote ]] || fail "a failed report left files"
        echo "ok: an executor died, and the report failed: $(head -n 1 error | cut -c 1-200)"
    fi
done
