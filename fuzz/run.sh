#!/bin/bash
# fuzz/run.sh text|json|ber|errors|ldif|state|explain [SECONDS]: fuzzes one parser, starting from lines of the sample logs.
# Needs: cargo install --locked cargo-fuzz
set -euo pipefail
cd "$(dirname "$0")"
target=${1:?text, json, ber, errors, ldif, state or explain}
corpus=corpus/$target

# The first line of each shape, in pieces of a few lines.
seed() {
    awk '{ shape = $0; gsub(/[0-9a-f]/, "", shape) } !seen[shape]++' | split -l 3 - "$corpus/$1"
}

mkdir -p "$corpus"
case $target in
text) zcat ../samples/{mesh,cascade}/*/access.gz ../samples/v3/slapd-text1/access.gz | seed text ;;
json)
    zcat ../samples/v3/slapd-json1/access.gz | seed json
    zcat ../samples/v3/slapd-pretty1/access.gz | sed -n 1500,1700p | split -C 3000 - "$corpus/pretty"
    ;;
ber)
    zcat ../samples/v3/slapd-json1/access.gz | grep -oE 'MIQ[A-Za-z0-9+]{93}' | sed -n 1p |
        base64 -d >"$corpus/control"
    ;;
errors)
    zcat ../tests/cases/causes*/*/errors.gz | seed text
    echo '{"local_time":"2026-03-02T11:00:00.5 +0100","severity":"ERR","subsystem":"a","msg":"b"}' |
        tee "$corpus/json" | sed 's/[{,]/&\n/g; s/}/\n}/' >"$corpus/pretty"
    ;;
ldif)
    zcat ../tests/cases/{causes/etc/slapd-ldap2,ipa/etc/slapd-ipa1}/dse.ldif.gz |
        awk -v RS= -v to="$corpus/" 'tolower($0) ~ /nsds5replica/ { print "dn: cn=config\n\n" $0 > (to NR) }'
    ;;
state) for file in ../tests/cases/*/state/*.gz; do zcat "$file" >"$corpus/${file##*/}"; done ;;
explain)
    zcat ../tests/cases/causes*/*/errors.gz ../tests/cases/state-only/state/*.gz | seed text
    echo '[{"result": "ERROR", "kw": {"key": "a", "msg": "{key} is not in synchronization"}}]' >"$corpus/json"
    ;;
esac

# The parsers have no unsafe code, so the stable compiler with no sanitizer is enough.
RUSTC_BOOTSTRAP=1 exec cargo fuzz run --sanitizer none --debug-assertions --release "$target" -- \
    -max_total_time="${2:-600}" -max_len=8192 -timeout=10
