rule_files: [rules.yml]
evaluation_interval: 5m
tests:
  - name: all is well, and then nothing is
    interval: 5m
    input_series:
      - {series: 'up{job="redbee"}', values: 1+0x12 0+0x300}
      - {series: redbee_alarms_undismissed, values: 0+0x12 1+0x300}
      - {series: 'redbee_problems_by_code{code="disk"}', values: 0+0x12 1+0x300}
      - {series: 'redbee_problems_by_code{code="alarm"}', values: 0+0x12 1+0x300}
      - {series: 'redbee_reader_info{did="5",name="Shed"}', values: 1+0x312}
      - {series: 'redbee_reader_online{did="5"}', values: 1+0x12 0+0x300}
      - {series: 'redbee_door_locked{did="5"}', values: 1+0x12 0+0x300}
      - {series: redbee_dropped_events_total, values: 0+0x12 1+1x300}
      - {series: redbee_backup_last_success_timestamp_seconds, values: 0+0x312}
      - {series: redbee_members_last_current_timestamp_seconds, values: 0+0x312}
    promql_expr_test:
      - {eval_time: 1h, expr: ALERTS, exp_samples: []}
      - eval_time: 25h
        expr: count(ALERTS{alertstate="firing"}) == count(count by (alertname) (ALERTS))
        exp_samples: [{labels: "{}", value: 8}]
    alert_rule_test:
      - eval_time: 18h
        alertname: RedbeeDoorLeftUnlocked
        exp_alerts:
          - exp_labels: {severity: warning, did: "5", name: Shed}
            exp_annotations: {summary: Shed has been unlocked for 16 hours.}
