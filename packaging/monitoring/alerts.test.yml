# promtool test rules packaging/monitoring/alerts.test.yml
rule_files: [alerts.yml]

tests:
  - name: Nothing fires while all is well
    interval: 1m
    input_series:
      - { series: 'dslag_check_timestamp_seconds', values: 0+60x40 }
      - { series: 'dslag_check_status', values: 0x40 }
      - { series: 'dslag_replica_state{server="ldap2", suffix="o=x", state="in_sync"}', values: 1x40 }
      - { series: 'dslag_replica_state{server="ldap2", suffix="o=x", state="behind"}', values: 0x40 }
      - { series: 'dslag_replica_waiting_changes{server="ldap2", suffix="o=x"}', values: 0x40 }
      - { series: 'dslag_unreached_hosts', values: 0x40 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples: []

  - name: A replica that is behind fires once, with its count, until it has caught up
    interval: 1m
    input_series:
      - { series: 'dslag_check_timestamp_seconds', values: 0+60x40 }
      - { series: 'dslag_check_status', values: 0x4 2x9 0x20 }
      - { series: 'dslag_replica_state{server="ldap2", suffix="o=x", state="behind"}', values: 0x4 1x9 0x20 }
      - { series: 'dslag_replica_waiting_changes{server="ldap2", suffix="o=x"}', values: 0x4 404x9 0x20 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 4m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 6m
        exp_samples: [{ labels: '{alertname="ReplicaBehind"}', value: 1 }]
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples: []
    alert_rule_test:
      - eval_time: 6m
        alertname: ReplicaBehind
        exp_alerts:
          - exp_labels: { server: ldap2, suffix: o=x, severity: critical }
            exp_annotations:
              summary: ldap2 lacks 404 changes of o=x
              description: dslag report tells the link, the cause and the cure.

  - name: A diverged replica
    interval: 1m
    input_series:
      - { series: 'dslag_check_timestamp_seconds', values: 0+60x40 }
      - { series: 'dslag_check_status', values: 2x40 }
      - { series: 'dslag_replica_state{server="ldap2", suffix="o=x", state="diverged"}', values: 1x40 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 1m
        exp_samples: [{ labels: '{alertname="ReplicaDiverged"}', value: 1 }]

  - name: Lag alone
    interval: 1m
    input_series:
      - { series: 'dslag_check_timestamp_seconds', values: 0+60x40 }
      - { series: 'dslag_check_status', values: 1x9 2x9 }
      - { series: 'dslag_replica_state{server="ldap2", suffix="o=x", state="behind"}', values: 0x40 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 5m
        exp_samples: [{ labels: '{alertname="ReplicationWarning"}', value: 1 }]
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples: [{ labels: '{alertname="ReplicationCritical"}', value: 1 }]

  - name: One unknown check fires nothing, and three do
    interval: 1m
    input_series:
      - { series: 'dslag_check_timestamp_seconds', values: 0+60x40 }
      - { series: 'dslag_check_status', values: 3x40 }
      - { series: 'dslag_replica_state{server="ldap2", suffix="o=x", state="unknown"}', values: 1x40 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 5m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 11m
        exp_samples: [{ labels: '{alertname="ReplicaUnknown"}', value: 1 }]

  - name: A host that cannot be read
    interval: 1m
    input_series:
      - { series: 'dslag_check_timestamp_seconds', values: 0+60x40 }
      - { series: 'dslag_check_status', values: 3x40 }
      - { series: 'dslag_unreached_hosts', values: 1x40 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 11m
        exp_samples: [{ labels: '{alertname="ReplicationHostUnread"}', value: 1 }]

  - name: A check that fails
    interval: 1m
    input_series:
      - { series: 'dslag_check_timestamp_seconds', values: 0+60x40 }
      - { series: 'dslag_check_status', values: 3x40 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 11m
        exp_samples: [{ labels: '{alertname="ReplicationNotChecked"}', value: 1 }]

  - name: A broken link that a second path hides
    interval: 1m
    input_series:
      - { series: 'dslag_check_timestamp_seconds', values: 0+60x40 }
      - { series: 'dslag_check_status', values: 0x40 }
      - { series: 'dslag_findings{kind="broken_link", severity="warning"}', values: 1x40 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 11m
        exp_samples: [{ labels: '{alertname="ReplicationLinkBroken"}', value: 1 }]

  - name: CSNs that are an hour from a halt
    interval: 1m
    input_series:
      - { series: 'dslag_check_timestamp_seconds', values: 0+60x40 }
      - { series: 'dslag_check_status', values: 1x40 }
      - { series: 'dslag_csn_lead_seconds', values: 82800x40 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing", alertname="ReplicationTimeSkew"})
        eval_time: 1m
        exp_samples: [{ labels: '{alertname="ReplicationTimeSkew"}', value: 1 }]

  - name: A timer that has stopped
    interval: 1m
    input_series:
      - { series: 'dslag_check_timestamp_seconds', values: 0x40 }
      - { series: 'dslag_check_status', values: 0x40 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 19m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 27m
        exp_samples: [{ labels: '{alertname="ReplicationCheckStopped"}', value: 1 }]

  - name: No metrics at all
    interval: 1m
    input_series:
      - { series: 'up', values: 1x40 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 6m
        exp_samples: [{ labels: '{alertname="ReplicationCheckStopped"}', value: 1 }]
