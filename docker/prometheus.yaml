global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yaml]

scrape_configs:
  # Each replica, not the proxy: counters and histograms belong to one process.
  - job_name: rro
    authorization:
      credentials_file: /tokens/prometheus
    static_configs:
      - targets: ["replica-1:8000", "replica-2:8000"]
