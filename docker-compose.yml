# The API is published on loopback. To open it to a network, set both of these:
#   NEARFIELD_BIND=0.0.0.0 NEARFIELD_API_KEY=... docker compose up
name: nearfield

x-nearfield: &nearfield
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 20s
  depends_on:
    redis:
      condition: service_healthy
  environment: &environment
    NEARFIELD_REDIS_URL: redis://redis:6379/0

x-health: &health
  interval: 10s
  timeout: 8s
  start_period: 120s

services:
  api:
    <<: *nearfield
    command: [nearfield, api, --host, 0.0.0.0, --port, "8000"]
    environment:
      <<: *environment
      NEARFIELD_API_KEY: ${NEARFIELD_API_KEY:-}
      NEARFIELD_PUBLISHED_ON: ${NEARFIELD_BIND:-127.0.0.1}
    ports:
      - ${NEARFIELD_BIND:-127.0.0.1}:8000:8000
    networks: [default, store]
    healthcheck:
      <<: *health
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]

  worker-quick:
    <<: *nearfield
    command: [nearfield, worker, --queue, quick]
    networks: [store]
    healthcheck:
      <<: *health
      test: [CMD, nearfield, worker, --queue, quick, --check]

  worker-long:
    <<: *nearfield
    command: [nearfield, worker, --queue, long]
    networks: [store]
    healthcheck:
      <<: *health
      test: [CMD, nearfield, worker, --queue, long, --check]

  redis:
    image: redis:7.4-alpine
    command: [redis-server, --appendonly, "yes", --appendfsync, always, --maxmemory-policy, noeviction, --save, ""]
    restart: unless-stopped
    networks: [store]
    volumes:
      - store:/data
    healthcheck:
      <<: *health
      test: [CMD-SHELL, redis-cli ping | grep PONG]

networks:
  store:
    internal: true

volumes:
  store:
