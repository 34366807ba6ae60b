# A cluster on one host. docs/operations.md says how to start it. It needs two passwords in .env.
name: mibelcast

x-service: &service
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local

x-pace: &pace
  interval: 30s
  timeout: 25s
  retries: 4
  start_period: 2m

x-cluster: &cluster
  MIBELCAST_BROKER_URL: "redis://:${REDIS_PASSWORD:?Set it in .env}@redis:6379/0"
  MIBELCAST_POSTGRES_URL: "postgresql+psycopg2://dagster:${POSTGRES_PASSWORD:?Set it in .env}@postgres:5432/dagster"
  ESIOS_TOKEN: "${ESIOS_TOKEN:-}"
  OPEN_METEO_API_KEY: "${OPEN_METEO_API_KEY:-}"

x-servers: &servers
  postgres: { condition: service_healthy }
  redis: { condition: service_healthy }

x-mibelcast: &mibelcast
  <<: *service
  build: .
  init: true
  environment: *cluster
  # Containers that fill a new volume from the image at once can fail, so only the web server does.
  volumes:
    - { type: volume, source: home, target: /data, volume: { nocopy: true } }
    - &settings ./deploy/mibelcast.toml:/data/mibelcast.toml:ro
  depends_on:
    <<: *servers
    webserver: { condition: service_started }

services:
  webserver:
    <<: *mibelcast
    command: [service, webserver, --host, 0.0.0.0]
    ports: ["127.0.0.1:3000:3000"]
    volumes: ["home:/data", *settings]
    depends_on: *servers
    healthcheck:
      <<: *pace
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:3000/server_info')"]

  daemon:
    <<: *mibelcast
    command: [service, daemon]
    environment:
      <<: *cluster
      MIBELCAST_WEBHOOK_URL: "${MIBELCAST_WEBHOOK_URL:-}"
    healthcheck:
      <<: *pace
      test: [CMD-SHELL, DAGSTER_HOME=$$MIBELCAST_HOME/dagster/cluster dagster-daemon liveness-check]

  worker:
    <<: *mibelcast
    command: [service, worker]
    deploy:
      replicas: ${WORKERS:-2}
    stop_grace_period: 2m
    healthcheck:
      <<: *pace
      test: [CMD-SHELL, "CELERY_BROKER_URL=$$MIBELCAST_BROKER_URL celery inspect ping --timeout 10 | grep -q \"@$$(uname -n): OK\""]

  dashboard:
    <<: *service
    image: nginxinc/nginx-unprivileged:1.28-alpine
    user: "101"
    read_only: true
    tmpfs: [/tmp]
    networks: [pages]
    ports: ["127.0.0.1:8080:8080"]
    volumes:
      - ./deploy/dashboard.conf:/etc/nginx/conf.d/default.conf:ro
      - type: volume
        source: home
        target: /srv/dashboard
        read_only: true
        volume: { subpath: dashboard, nocopy: true }
    depends_on:
      webserver: { condition: service_started }
    healthcheck:
      <<: *pace
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:8080/healthy"]

  postgres:
    <<: *service
    image: postgres:15-bookworm
    user: postgres
    environment:
      POSTGRES_USER: dagster
      POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:?Set it in .env}"
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      <<: *pace
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, dagster]

  redis:
    <<: *service
    image: redis:7.2-bookworm
    user: redis
    environment:
      REDISCLI_AUTH: "${REDIS_PASSWORD:?Set it in .env}"
    # On standard input, the password shows in no list of processes.
    command:
      - sh
      - -c
      - |
        exec redis-server - <<END
        requirepass $$REDISCLI_AUTH
        appendonly yes
        END
    volumes: ["redis:/data"]
    healthcheck:
      <<: *pace
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]

networks:
  pages:

volumes:
  home:
  postgres:
  redis:
