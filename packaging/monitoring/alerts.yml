# Prometheus alert rules for the metrics of `dslag check`. They assume that it runs every five minutes.
groups:
  - name: dslag
    rules:
      - alert: ReplicaDiverged
        expr: dslag_replica_state{state="diverged"} == 1
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.server }} lacks changes of {{ $labels.suffix }} that replication will not bring"
          description: "dslag report tells the cause, and whether to initialise it again."

      - alert: ReplicaBehind
        expr: dslag_replica_waiting_changes and ignoring (state) dslag_replica_state{state="behind"} == 1
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.server }} lacks {{ $value }} changes of {{ $labels.suffix }}"
          description: "dslag report tells the link, the cause and the cure."

      - alert: ReplicaUnknown
        expr: dslag_replica_state{state="unknown"} == 1
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "Nothing shows that {{ $labels.server }} is in sync"
          description: "It may be down or cut off. dslag check tells what is known."

      - alert: ReplicationLinkBroken
        expr: dslag_findings{kind="broken_link", severity="warning"} > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "An agreement does not work, although nothing is known to wait on it"
          description: "dslag check names it."

      - alert: ReplicationHostUnread
        expr: dslag_unreached_hosts > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "The logs of {{ $value }} of the servers cannot be read"
          description: "dslag dataset info tells which, and why."

      # Replication halts once CSNs are a day ahead of a clock.
      - alert: ReplicationTimeSkew
        expr: dslag_csn_lead_seconds > 12 * 3600 and on (job, instance) dslag_check_status > 0
        labels:
          severity: warning
        annotations:
          summary: "CSNs are {{ $value | humanizeDuration }} ahead of the clocks, and replication halts at a day"
          description: "dslag report tells what to set."

      # The status goes by your limits, which the lag metrics do not know.
      - alert: ReplicationCritical
        expr: dslag_check_status == 2 unless on (job, instance) dslag_replica_state{state=~"behind|diverged"} == 1
        labels:
          severity: critical
        annotations:
          summary: "Changes arrive later than the critical limit"
          description: "dslag report --last 1h tells the link and the cause."

      - alert: ReplicationWarning
        expr: dslag_check_status == 1
        labels:
          severity: warning
        annotations:
          summary: "A link is broken, or changes arrive late, miss the objective or conflict"
          description: "dslag check tells which."

      - alert: ReplicationNotChecked
        expr: |
          dslag_check_status == 3
            unless on (job, instance) dslag_replica_state{state="unknown"} == 1
            unless on (job, instance) dslag_unreached_hosts > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "dslag cannot judge replication"
          description: "journalctl -u dslag.service tells why."

      # The collector serves the last file for ever, so a timer that has stopped would look healthy.
      - alert: ReplicationCheckStopped
        expr: time() - dslag_check_timestamp_seconds > 1200 or absent(dslag_check_status)
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "dslag has not checked replication lately"
          description: "See systemctl status dslag.timer, and that the collector reads /var/lib/dslag."
