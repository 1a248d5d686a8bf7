# shellcheck shell=sh disable=SC2154
# What the host's shell is taught. dslag sets `root`, `mark`, `kept`, `filter`, `asked` and `patience` first, and then calls `list` and `send`.
# Files are read through redirections, so no log's name is ever an argument. Nothing is written.

LC_ALL=C
export LC_ALL

# Ends an answer.
over() { printf '%s' "$mark"; }

text() {
    case $1 in
    *.gz) gzip -dc <"$1" ;;
    *) cat <"$1" ;;
    esac
}

# Of a dse.ldif, the kept attributes of the entries that dslag reads.
config() {
    text "$1" | awk -v kept=" $kept " '
function take() {
    name = tolower(substr(line, 1, index(line, ":") - 1))
    if (name !~ / / && index(kept, " " name " ")) entry = entry line "\n"
    if (name ~ /^(nsds5replicaroot|nsslapd-suffix)$/ || tolower(line) ~ /^dn: *(cn=config *$|cn=ipa|cn=changelog5?,)/) wanted = 1
}
function finish() { if (wanted) print entry; entry = ""; wanted = 0 }
{ sub(/\r$/, "") }
/^ / { line = line substr($0, 2); next }
{ take(); line = $0 }
/^$/ { finish() }
END { take(); finish() }'
}

# A read-only search over the LDAPI socket of the instance whose logs lie in a directory. It needs no password.
search() {
    socket=$(printf '%s' "${1%/var/log/dirsrv/*}/run/${1##*/var/log/dirsrv/}.socket" | sed 's,/,%2F,g')
    shift
    timeout "$patience" ldapsearch -Q -LLL -o ldif-wrap=no -Y EXTERNAL -H "ldapi://$socket" "$@" 2>/dev/null
}

# The server's RUVs, its agreements' status, and its conflict entries. Nothing if this account may not see them.
state() {
    # shellcheck disable=SC2086
    found=$(search "$1" -b cn=config "$filter" $asked)
    case $?:$found in
    124:*) printf '# taken: %s\n# unanswered: %s\n' "$(date +%s)" "$patience" ;;
    0:*nsds50ruv:*)
        printf '# taken: %s\n%s\n\n' "$(date +%s)" "$found"
        printf '%s\n' "$found" | awk 'tolower($1) == "nsds5replicaroot:" && sub(/^[^ ]* /, "") && !seen[$0]++' |
            while read -r suffix; do
                search "$1" -b "$suffix" -z 10000 '(&(nsds5ReplConflict=*)(|(objectClass=ldapSubEntry)(objectClass=*)))' objectClass |
                    awk 'tolower($0) == "objectclass: glue" { print } /^dn:/ { print "\nnsds5ReplConflict: yes" }'
                # However many searches are slow, the host is not silent.
                echo
            done
        ;;
    esac
}

# Tells a file's kind, size, tag and path, and remembers the path under the next number.
entry() {
    size=0 tag=0 kind=$1
    if [ "$kind" = state ]; then
        :
    elif [ ! -r "$2" ]; then
        kind=denied
    elif [ "$kind" = config ]; then
        tag=$(config "$2" | cksum)
    elif [ "$kind" = log ]; then
        size=$(wc -c <"$2")
        tag=$(text "$2" 2>/dev/null | head -c 4096 | cksum)
    fi
    eval "file$files=\$2"
    files=$((files + 1))
    printf '%s\0%s\0%s\0%s\0' "$kind" "$size" "$tag" "$2"
}

# The second argument has an x for each level.
walk() {
    if [ -d "$1" ]; then
        if [ ! -r "$1" ] || [ ! -x "$1" ]; then
            entry denied "$1/"
        elif [ "$2" != xxxxxx ]; then
            case $1 in
            */var/log/dirsrv/slapd-*) installed "$1" ;;
            esac
            for child in "$1"/*; do walk "$child" "x$2"; done
        fi
    elif [ -f "$1" ]; then
        case ${1##*/} in
        dse.ldif | dse.ldif.gz) case $1 in */bak/*) ;; *) entry config "$1" ;; esac ;;
        *.rotationinfo | *.ldif* | dse* | audit* | security*) ;;
        *access* | *errors*) entry log "$1" ;;
        *) [ -n "$2" ] || entry log "$1" ;;
        esac
    elif [ -z "$2" ] && [ -e "${1%/*}/" ] && [ ! -x "${1%/*}/" ]; then
        entry denied "$1/"
    fi
}

installed() {
    if [ -S "${1%/var/log/dirsrv/*}/run/${1##*/var/log/dirsrv/}.socket" ]; then entry state "$1/state.ldif"; fi
    set -- "${1%/var/log/dirsrv/*}/etc/dirsrv/${1##*/var/log/dirsrv/}/dse.ldif"
    if [ -f "$1" ] && [ -r "$1" ]; then entry config "$1"; fi
}

list() {
    files=0
    walk "$root" "" </dev/null
    over
}

# Sends a file by its number: as a `config` or a `state`, or so many bytes from an offset, `raw` or as `text`.
send() {
    eval "file=\$file$1"
    case $2 in
    config) config "$file" ;;
    state) state "${file%/*}" ;;
    raw) tail -c "+$(($3 + 1))" <"$file" | head -c "$4" ;;
    text) text "$file" | tail -c "+$(($3 + 1))" | head -c "$4" ;;
    esac </dev/null
    over
}
