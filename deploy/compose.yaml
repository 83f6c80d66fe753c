# UNTESTED: this file has never been run. From this folder, with POSTGRES_PASSWORD set:
#     docker compose up --detach
#     docker compose run --rm setup createsuperuser
name: adlot

x-adlot: &adlot
  build: { context: .., dockerfile: deploy/Dockerfile }
  init: true
  volumes: ["home:/data"] # The secret, the creatives and the spool.
  environment:
    DATABASE_URL: postgres://adlot:${POSTGRES_PASSWORD:?Choose one of letters and digits}@postgres/adlot
    REDIS_URL: redis://redis/0
    ADLOT_PUBLIC_URL: ${ADLOT_PUBLIC_URL:-}
    ADLOT_TIME_ZONE: ${ADLOT_TIME_ZONE:-UTC}
    # A proxy on the host arrives from Docker's own network.
    ADLOT_TRUSTED_PROXY: 172.16.0.0/12,192.168.0.0/16

x-node: &node
  <<: *adlot
  restart: unless-stopped
  stop_grace_period: 20s
  depends_on:
    setup: { condition: service_completed_successfully }
    redis: { condition: service_started }

services:
  setup:
    <<: *adlot
    command: setup
    depends_on:
      postgres: { condition: service_healthy }
  web:
    <<: *node
    command: serve --only web --host 0.0.0.0
    ports: ["127.0.0.1:8000:8000"]
  workers:
    <<: *node
    command: serve --only workers
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: adlot
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username adlot
      interval: 2s
      retries: 30
  redis:
    image: redis:7
    restart: unless-stopped
    command: ["redis-server", "--save", ""] # It holds nothing that must last.

volumes:
  home:
  postgres:
