# A whole configuration for a Prometheus on the ship's computer. See docs/monitoring.md.
global:
  scrape_interval: 1s  # a docking lasts a minute or two
  evaluation_interval: 1s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: vtpsd  # VtpsdDown and the dashboard look for this name
    static_configs:
      - targets: ["127.0.0.1:9870"]  # metrics.listen
