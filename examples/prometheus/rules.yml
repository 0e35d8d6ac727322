# Alerting rules for a Redbee gateway that Prometheus scrapes as the job "redbee".
groups:
  - name: redbee
    rules:
      - alert: RedbeeDown
        expr: up{job="redbee"} == 0 or absent(up{job="redbee"})
        for: 2m
        labels: {severity: critical}
        annotations: {summary: The gateway does not answer.}

      - alert: RedbeeAlarm
        expr: redbee_alarms_undismissed > 0
        labels: {severity: critical}
        annotations: {summary: An alarm waits for a keeper.}

      - alert: RedbeeProblem
        expr: redbee_problems_by_code{code!~"alarm|more_alarms"} > 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "The gateway has the problem {{ $labels.code }}."}

      - alert: RedbeeReaderSilent
        expr: (redbee_reader_online == 0) * on (job, instance, did) group_left (name) redbee_reader_info
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.name }} is not answering."}

      # Longer than any opening hours. Shorten it if no door has an unlock schedule.
      - alert: RedbeeDoorLeftUnlocked
        expr: (redbee_door_locked == 0) * on (job, instance, did) group_left (name) redbee_reader_info
        for: 16h
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.name }} has been unlocked for 16 hours."}

      - alert: RedbeeEventsLost
        expr: increase(redbee_dropped_events_total[15m]) > 0
        labels: {severity: warning}
        annotations: {summary: Events were lost to a limit.}

      - alert: RedbeeBackupOld
        expr: time() - redbee_backup_last_success_timestamp_seconds > 86400
        for: 15m
        labels: {severity: warning}
        annotations: {summary: The daily backup has not succeeded for a day.}

      - alert: RedbeeMemberListOld
        expr: time() - redbee_members_last_current_timestamp_seconds > 86400
        for: 15m
        labels: {severity: warning}
        annotations: {summary: The member list has not been applied for a day.}
