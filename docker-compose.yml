# Production on one machine. docs/operations.md says what goes into the .env file beside this one.
name: fast-study

x-application: &application
  build: .
  restart: unless-stopped
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    FAST_STUDY_URL: ${FAST_STUDY_URL:?set it in .env, such as https://study.example.org}
    FAST_STUDY_SECRET_KEY: ${FAST_STUDY_SECRET_KEY:?set it in .env}
    DATABASE_URL: postgresql://study:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/study
    REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_started
  networks: [inside]

services:
  # The only service that can be reached from outside. It gets and renews the certificate.
  proxy:
    image: caddy:2
    restart: unless-stopped
    environment:
      FAST_STUDY_URL: ${FAST_STUDY_URL:?set it in .env, such as https://study.example.org}
    ports: ["80:80", "443:443"]
    volumes:
      - ./deploy/Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data
    depends_on: [web]
    networks: [outside, inside]

  web:
    <<: *application
    command: [fast-study, serve, --host, 0.0.0.0, --workers, "0"]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as r; r.urlopen("http://127.0.0.1:8000/healthz", timeout=5)
      interval: 30s
      start_period: 2m

  worker:
    <<: *application
    command: [fast-study, worker]

  postgres:
    image: postgres:17
    restart: unless-stopped
    # By default its log would quote refused rows and statements, which can hold answers.
    command: [postgres, -c, log_error_verbosity=terse, -c, log_min_error_statement=panic]
    environment:
      POSTGRES_USER: study
      POSTGRES_DB: study
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, study]
      interval: 5s
      retries: 20
    networks: [inside]

  # It only wakes workers, so it keeps nothing on disk.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    networks: [inside]

networks:
  outside:
  inside:
    internal: true

volumes:
  certificates:
  database:
