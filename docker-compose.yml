# The API is published on loopback. To open it to a network, set both of these:
#   NEARFIELD_BIND=0.0.0.0 NEARFIELD_API_KEY=... docker compose up
# A setting with no value below is passed on from your shell or .env file, if it is set there.
name: nearfield

x-nearfield: &nearfield
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 20s
  depends_on:
    redis:
      condition: service_healthy
  # Only to see how much of the store's disk is free.
  volumes:
    - store:/store:ro
  environment: &environment
    NEARFIELD_REDIS_URL: redis://redis:6379/0
    NEARFIELD_STORE_DIR: /store
    NEARFIELD_LOG_LEVEL:
    NEARFIELD_QUICK_WORKERS:
    NEARFIELD_LONG_WORKERS:
    NEARFIELD_THREADS:
    NEARFIELD_QUICK_SECONDS:
    NEARFIELD_STOP_GRACE_S:
    NEARFIELD_LEASE_S:
    NEARFIELD_RESULT_TTL_S:
    NEARFIELD_TIME_LIMIT_S:
    NEARFIELD_MAX_BODY_BYTES:
    NEARFIELD_MAX_NESTING:
    NEARFIELD_MAX_UPLOAD_BYTES:
    NEARFIELD_MAX_UNPACKED_BYTES:
    NEARFIELD_MAX_SCAN_SAMPLES:
    NEARFIELD_MAX_POINTS:
    NEARFIELD_MAX_WORK_S:
    NEARFIELD_MAX_MEMORY_BYTES:
    NEARFIELD_MAX_QUEUE_DEPTH:
    NEARFIELD_MAX_STORE_BYTES:
    NEARFIELD_ROOM_WAIT_S:
    NEARFIELD_CHORE_TIME_LIMIT_S:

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
      NEARFIELD_ALLOW_UNAUTHENTICATED:
      NEARFIELD_ALLOWED_HOSTS:
      NEARFIELD_ROOT_PATH:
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
    command: [redis-server, --appendonly, "yes", --appendfsync, "${NEARFIELD_FSYNC:-always}", --maxmemory-policy, noeviction, --save, ""]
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
