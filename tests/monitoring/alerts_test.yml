# For `promtool test rules`. Each case has a ship "a" in trouble, and most a ship "b" that is not.
rule_files:
  - ../../etc/prometheus/alerts.yml
evaluation_interval: 1s

tests:
  - name: a daemon that stays away is down, and one lost scrape is not
    interval: 1s
    input_series:
      - {series: 'up{job="vtpsd", instance="a"}', values: 1 0x10}
      - {series: 'up{job="vtpsd", instance="b"}', values: 1x5 0 1x5}
      - {series: 'up{job="other", instance="c"}', values: 0x10}
    alert_rule_test:
      - {alertname: VtpsdDown, eval_time: 5s}
      - alertname: VtpsdDown
        eval_time: 6s
        exp_alerts:
          - exp_labels: {job: vtpsd, instance: a, severity: critical}
            exp_annotations:
              summary: vtpsd on a does not answer
              description: Look at the ship, then at the link and `systemctl status vtpsd`.

  - name: a tick has stopped after five of its own periods
    interval: 1s
    input_series:
      - {series: 'vtpsd_tick_age_seconds{instance="a"}', values: 0.05 0.45 0.55}
      - {series: 'vtpsd_tick_period_seconds{instance="a"}', values: 0.1x2}
      - {series: 'vtpsd_tick_age_seconds{instance="b"}', values: 0.9x2}
      - {series: 'vtpsd_tick_period_seconds{instance="b"}', values: 1x2}
    alert_rule_test:
      - {alertname: VtpsdTickStopped, eval_time: 1s}
      - alertname: VtpsdTickStopped
        eval_time: 2s
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations:
              summary: The control tick on a has stopped
              description: Nothing holds the ship. Read the log, and restart vtpsd.

  - name: a restart too quick to count as down is told for five minutes
    interval: 1s
    input_series:
      - {series: 'vtpsd_tick_duration_seconds_count{instance="a"}', values: 500 510 stale 4+10x310}
      - {series: 'vtpsd_tick_duration_seconds_count{instance="b"}', values: 0+10x310}
    alert_rule_test:
      - {alertname: VtpsdRestarted, eval_time: 2s}
      - alertname: VtpsdRestarted
        eval_time: 3s
        exp_alerts:
          - exp_labels: {instance: a, severity: alarm}
            exp_annotations:
              summary: vtpsd on a has restarted
              description: It starts in standby, where the ship drifts. The log has the cause.
      - {alertname: VtpsdRestarted, eval_time: 305s}

  - name: a failsafe raises one alert, at once, with its cause
    interval: 1s
    input_series:
      - {series: 'vtpsd_failsafe_cause{instance="a", fault="gyro_stale"}', values: _ 1x9 stale}
      - {series: 'vtpsd_mode{instance="a", mode="failsafe"}', values: 0 1x9 0}
      - {series: 'vtpsd_mode_entries_total{instance="a", mode="failsafe"}', values: 0 1x10}
      - series: 'vtpsd_fault_active{instance="a", fault="gyro_stale", severity="critical"}'
        values: 0 1x9 0
    alert_rule_test:
      - alertname: VtpsdFailsafe
        eval_time: 1s
        exp_alerts:
          - exp_labels: {instance: a, fault: gyro_stale, severity: critical}
            exp_annotations:
              summary: "a is in failsafe: gyro_stale"
              description: The ship drifts until it is given an order. See `vtpsd ctl status`.
      - {alertname: VtpsdFault, eval_time: 9s}
      - {alertname: VtpsdRecentFailsafe, eval_time: 9s}
      - {alertname: VtpsdFailsafe, eval_time: 11s}

  - name: a failsafe that no scrape saw is told all the same
    interval: 1s
    input_series:
      - {series: 'vtpsd_mode{instance="a", mode="failsafe"}', values: 0x70}
      - {series: 'vtpsd_mode_entries_total{instance="a", mode="failsafe"}', values: 0 0 1x70}
      - {series: 'vtpsd_mode{instance="b", mode="failsafe"}', values: 0x70}
      - {series: 'vtpsd_mode_entries_total{instance="b", mode="failsafe"}', values: 2x70}
    alert_rule_test:
      - alertname: VtpsdRecentFailsafe
        eval_time: 2s
        exp_alerts:
          - exp_labels: {instance: a, mode: failsafe, severity: warning}
            exp_annotations:
              summary: a fell to failsafe in the last minute, and has left it
              description: The log and the flight record have the cause.
      - {alertname: VtpsdRecentFailsafe, eval_time: 65s}

  - name: a fault that lasts keeps its severity, and those of a start pass unremarked
    interval: 1s
    input_series:
      - series: 'vtpsd_fault_active{instance="a", fault="saturated", severity="alarm"}'
        values: 1x6
      - series: 'vtpsd_fault_active{instance="b", fault="no_north", severity="critical"}'
        values: 1x3 0x3
    alert_rule_test:
      - {alertname: VtpsdFault, eval_time: 3s}
      - alertname: VtpsdFault
        eval_time: 5s
        exp_alerts:
          - exp_labels: {instance: a, fault: saturated, severity: alarm}
            exp_annotations:
              summary: a has the fault saturated
              description: "`vtpsd ctl status` gives the particulars, and what to do."

  - name: three brief faults recur, and three receivers lost together do not
    interval: 1s
    input_series:
      - series: 'vtpsd_faults_total{instance="a", fault="receiver_dropped", severity="alarm"}'
        values: 3x9 4x9 5x9 6
      - series: 'vtpsd_faults_total{instance="b", fault="receiver_dropped", severity="alarm"}'
        values: 3x9 6x20
      - series: 'vtpsd_faults_total{instance="b", fault="stop", severity="critical"}'
        values: 0+1x30
    alert_rule_test:
      - {alertname: VtpsdFaultRecurring, eval_time: 29s}
      - alertname: VtpsdFaultRecurring
        eval_time: 30s
        exp_alerts:
          - exp_labels: {instance: a, fault: receiver_dropped, severity: alarm}
            exp_annotations:
              summary: receiver_dropped keeps coming back on a
              description: The log has each time. Look for a loose cable, or a limit set too tight.

  - name: steady rejects are noise, and a few on plugging in are not
    interval: 1s
    input_series:
      - {series: 'vtpsd_device_rejects_total{instance="a", device="gyro"}', values: 0+1x70}
      - {series: 'vtpsd_device_rejects_total{instance="b", device="gyro"}', values: 0x20 10x50}
    alert_rule_test:
      - {alertname: VtpsdNoisyDevice, eval_time: 50s}
      - alertname: VtpsdNoisyDevice
        eval_time: 70s
        exp_alerts:
          - exp_labels: {instance: a, device: gyro, severity: warning}
            exp_annotations:
              summary: gyro on a sends spoilt frames
              description: Check its cable, shield and baud rate.

  - name: one missed tick is told for a minute
    interval: 1s
    input_series:
      - {series: 'vtpsd_ticks_missed_total{instance="a"}', values: 0 0 1x70}
      - {series: 'vtpsd_ticks_missed_total{instance="b"}', values: 7x70}
    alert_rule_test:
      - alertname: VtpsdTicksMissed
        eval_time: 2s
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations:
              summary: a missed a tick in the last minute
              description: Look for what else is loading the computer.
      - {alertname: VtpsdTicksMissed, eval_time: 65s}

  - name: ticks are late when one in ten is, and not when one in a thousand is
    interval: 1s
    input_series:
      - {series: 'vtpsd_tick_period_seconds{instance="a"}', values: 0.1x70}
      - {series: 'vtpsd_tick_lateness_seconds_bucket{instance="a", le="0.01"}', values: 0+9x70}
      - {series: 'vtpsd_tick_lateness_seconds_bucket{instance="a", le="0.05"}', values: 0+10x70}
      - {series: 'vtpsd_tick_lateness_seconds_bucket{instance="a", le="+Inf"}', values: 0+10x70}
      - {series: 'vtpsd_tick_period_seconds{instance="b"}', values: 0.1x70}
      - {series: 'vtpsd_tick_lateness_seconds_bucket{instance="b", le="0.01"}', values: 0+9.99x70}
      - {series: 'vtpsd_tick_lateness_seconds_bucket{instance="b", le="0.05"}', values: 0+10x70}
      - {series: 'vtpsd_tick_lateness_seconds_bucket{instance="b", le="+Inf"}', values: 0+10x70}
    alert_rule_test:
      - {alertname: VtpsdTicksLate, eval_time: 50s}
      - alertname: VtpsdTicksLate
        eval_time: 70s
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations:
              summary: Ticks on a start late
              description: Check that vtpsd has real-time priority, and what else loads the computer.
